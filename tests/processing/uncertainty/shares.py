"""One source's line in a budget."""


def share(budget, title):
    return next(each for each in budget.shares if each.title == title)


def relative_u(budget, title):
    """Return the standard uncertainty that one source gives, as a share of the result."""
    return share(budget, title).u / budget.quantity.value
