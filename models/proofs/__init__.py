"""The verifier: it re-derives a bound from an instance and a certificate, in exact arithmetic.

It is plain Python and shares no code with the producers in ``bounds``. Each kind of certificate has one
file, whose ``proves(shop, certificate)`` returns the bound in the user's units or raises `Refused`.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from ..instance import Instance
from . import assignment, deadline, job_prices, job_slots, jobs, johnson, loader, machine_prices, walks
from .shop import Refused, Shop

__all__ = ["Refused", "proven_bound"]

KINDS: dict[str, Callable[[Shop, Mapping[str, Any]], Fraction]] = {
    "jobs": jobs.proves,
    "walks": walks.proves,
    "assignment": assignment.proves,
    "johnson": johnson.proves,
    "loader": loader.proves,
    "machine-prices": machine_prices.machine_prices,
    "stage-load": machine_prices.stage_load,
    "job-prices": job_prices.proves,
    "job-slots": job_slots.proves,
    "deadline": deadline.proves,
}


def proven_bound(instance: Instance, certificate: object) -> Fraction:
    """The lower bound that the certificate proves for the instance."""
    if not isinstance(certificate, Mapping) or not certificate:
        raise Refused("the certificate is empty or not an object")
    kind = certificate.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        raise Refused(f"the certificate's kind must be one of {', '.join(KINDS)}")
    shop = Shop(instance)
    return shop.round_up(KINDS[kind](shop, certificate))
