"""What the tests of fitting share."""

from tests.support import layout

HEADER = "element,start (h),end (h),cause"
HUNDRED = {"since": 0, "until": 100}


def reasons(result):
    return {entry.reason: entry.rows for entry in result.left_out}


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def coded(result, code):
    return [warning for warning in result.warnings if warning.code == code]


def chain():
    return layout("face a b shaft", face={"inflow": 100})


def fork():
    return layout("f a t out, g t", f={"inflow": 1}, g={"inflow": 1})
