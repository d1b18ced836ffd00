"""A model's rules, in words."""

from collections.abc import Iterator

from zoo.model.parameters import Parameters


def rules_in_words(p: Parameters) -> Iterator[str]:
    yield "Vertical lines go up, and horizontal lines go right."
    for value, rule in (
        (p.lambda_0, "A vertical and a horizontal are born together at rate {} per unit area."),
        (p.lambda_v, "A vertical fires a horizontal at rate {}."),
        (p.lambda_h, "A horizontal fires a vertical at rate {}."),
        (p.tau_v, "A vertical turns right at rate {}."),
        (p.tau_h, "A horizontal turns up at rate {}."),
        (p.p_v, "When two meet, only the vertical goes on, with probability {}."),
        (p.p_h, "When two meet, only the horizontal goes on, with probability {}."),
        (p.p_0, "When two meet, both stop, with probability {}."),
        (p.p_cross, "When two meet, they cross, with probability {}."),
    ):
        if value:
            yield rule.format(value)
