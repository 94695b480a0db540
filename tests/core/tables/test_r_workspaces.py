"""Files that R itself writes, with objects that are not data."""

import subprocess

import numpy as np
import pytest

from coupler.tables import TableOptions, read_r, read_table

SCRIPT = r"""
first <- data.frame(Year = 2001:2003, SSB = c(5100, NA, 5300),
                    Area = factor(c("\u00e5 b", NA, "c")))
raw <- as.raw(1:3); complex <- 1i; formula <- y ~ x; calls <- expression(a + 1)
model <- glm(SSB ~ Year, data = first); smooth <- nls(SSB ~ a * Year, first, list(a = 2))
compiled <- compiler::cmpfun(function(x, ...) { for (i in x) if (i) sum(i, ...) else sum(i, ...) })
environments <- list(new.env(), baseenv(), emptyenv(), asNamespace("base"), asNamespace("stats"),
                     as.environment("package:stats"), sum, `if`, new("externalptr"))
account <- setRefClass("Account", fields = list(n = "numeric"))$new(n = 1)
last <- list(text = as.character(c(1.5, 2001)), sorted = sort(c(3, 1)), flags = c(TRUE, NA))
names <- c("first", setdiff(ls(), c("first", "last")), "last")
save(list = names, file = "3.RData")
save(list = names, file = "2.RData", version = 2, compress = "bzip2")
save(list = names, file = "text.RData", ascii = TRUE)
writeBin(serialize(mget(names), NULL, xdr = FALSE), "native.rds")
"""


@pytest.fixture(scope="module")
def folder(r_with, tmp_path_factory):
    folder = tmp_path_factory.mktemp("workspaces")
    (folder / "make.R").write_text(SCRIPT)
    subprocess.run([r_with(), "make.R"], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.mark.parametrize("name", ["3.RData", "2.RData", "text.RData", "native.rds"])
def test_the_table_is_found_among_models_code_and_raw_bytes(folder, name):
    """The tables inside a fitted model are no rivals, and what follows the model is intact."""
    table = read_table(folder / name)
    np.testing.assert_array_equal(table.column("ssb").numbers(missing=True), [5100, np.nan, 5300])
    assert table.column("area").text(missing=True).tolist() == ["å b", "", "c"]
    last = read_r(folder / name)["last"]
    assert last["text"].values.tolist() == ["1.5", "2001"]
    assert last["sorted"].values.tolist() == [1, 3]
    np.testing.assert_array_equal(last["flags"].values, [1, np.nan])


def test_a_table_inside_a_model_can_be_asked_for(folder):
    assert len(read_table(folder / "3.RData", TableOptions(sheet="model$model"))) == 2
