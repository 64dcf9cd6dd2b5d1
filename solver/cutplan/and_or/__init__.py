"""Arenales and Morabito's AND/OR search, for any shapes and elementary cuts."""

from cutplan.and_or.search import AndOrSearch, Node, RuleSet

__all__ = ["AndOrSearch", "Node", "RuleSet"]
