"""Limit laws."""

from zoo.statistics.limit_laws import LimitLaw, law_named


def limit_law(name: str) -> LimitLaw:
    """The standard "normal" law, Tracy and Widom's "gue" or "goe", or "baik-rains".

    It has `cdf(x)`, `pdf(x)`, `mean`, `variance`, `skewness` and the excess `kurtosis`.
    """
    return law_named(name)
