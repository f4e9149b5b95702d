defaults:
  - edsc
  - _self_

heuristic: true
