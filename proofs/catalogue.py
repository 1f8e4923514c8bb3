"""All claims, in the order of their modules, which follows the paper."""

from proofs import comparison, corner, error_terms, estimates, examples, factors, named_rules
from proofs.claim import Claim

CLAIMS: dict[str, Claim] = {
    value.id: value
    for module in (estimates, error_terms, named_rules, factors, corner, examples, comparison)
    for value in vars(module).values()
    if isinstance(value, Claim)
}
