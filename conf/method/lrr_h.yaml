defaults:
  - lrr
  - _self_

heuristic: true
