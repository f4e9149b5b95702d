# Yale B in the groups that the paper's tables point to; see docs/differences.md
defaults:
  - yaleb
  - _self_

groups: [11, 9, 10, 8]

title: Extended Yale B, regrouped
short_title: Yale B, regrouped
default_recipe: paper
totals: {"2": 164, "3": 425, "5": 500, "8": 220, "10": 12, "38": 1}
