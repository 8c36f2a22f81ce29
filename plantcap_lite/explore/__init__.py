"""Explorers: one function of a few controls, drawn live in Jupyter and on the static site."""

from .explorer import Explorer
from .parts import Axis, Band, Bars, Choice, Curve, Points, Rule, Slider

__all__ = ["Axis", "Band", "Bars", "Choice", "Curve", "Explorer", "Points", "Rule", "Slider"]
