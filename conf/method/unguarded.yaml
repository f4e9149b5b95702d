# The replica without two guards of ours; see docs/reproduction.md
defaults:
  - replica
  - _self_

_target_: rcur.baselines.unguarded.UnguardedReplica

title: Unguarded replica
order: 131
diagnostic: true
leaderboard: false
