"""The default: the formula's profile, the engines, their schedule and the race."""
