title: Close the western Dogger Bank to sandeel fishing, with its effort removed or displaced
question: What changes if the western Dogger Bank is closed?
headline: closure_by_year
topic: Advice and harvest rules
extends: sandeel-ices

components:
  closure:
    use: closure
    polygons: {dogger: "1 54.25, 3 54.25, 3 55.5, 1 55.5"}  # an example, not a legal boundary

variants:
  open: {}
  removed:   {forecast.run: [climate, fishery, closure, stock], closure.effort: removed}
  displaced: {forecast.run: [climate, fishery, closure, stock], closure.effort: displaced}
