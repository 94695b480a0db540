"""Shows how a StoX project is read, for `coupler inspect`."""

from __future__ import annotations

import zipfile
from collections.abc import Sequence
from pathlib import Path

from coupler import InputError, Inspection, warn
from coupler_survey._files.folder import PROJECT_FILE
from coupler_survey._stox.selection import ProjectSettings


class ProjectReader:
    """A StoX project, as its zip file, its folder or its project.json."""

    def recognises(self, path: Path) -> bool:
        if path.is_dir():
            return (path / PROJECT_FILE).is_file()
        if not zipfile.is_zipfile(path):
            return path.match(PROJECT_FILE)
        try:
            with zipfile.ZipFile(path) as archive:
                return any(name.endswith(PROJECT_FILE) for name in archive.namelist())
        except zipfile.BadZipFile:
            return False

    def inspect(self, paths: Sequence[Path], at: tuple[float, float, float] | None) -> Inspection:
        from coupler_survey._stox.reading import roles_of_processes

        lines, files = [], []
        for path in paths:
            chosen = ProjectSettings(project=path)
            roles, counts = roles_of_processes(chosen), _counts(chosen)
            lines.append(f"{path.name} is read as a StoX project.")
            lines += [f"  {process}: {role}" for process, role in roles.items()]
            if counts:
                listed = ", ".join(f"{name} {count:,}" for name, count in counts.items())
                lines.append(f"The estimate uses: {listed}.")
            processes = {process.name: role for process, role in roles.items()}
            files.append({"file": str(path), "kind": "stox", "processes": processes, **counts})
        return Inspection(lines, {"files": files})


def _counts(chosen: ProjectSettings) -> dict[str, int]:
    """What the survey holds. If a run would need a setting, a warning says which."""
    from coupler_survey._stox.reading import read_survey

    try:
        data = read_survey(chosen)
    except InputError as error:
        setting = f' The setting is "{error.parameter}".' if error.parameter else ""
        warn(f"{chosen.project.name}: {error.cause} {error.remedy}{setting}")
        return {}
    counts = {
        "strata": data.stratum.size,
        "transects": data.transect_stratum.size,
        "hauls": data.haul_stratum.size,
        "fish": data.fish_haul.size,
    }
    return {name: count for name, count in counts.items() if count}
