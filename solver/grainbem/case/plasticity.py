"""The ``[phase.plasticity]`` table."""

from pydantic import Field

from grainbem.case.section import Section


class Plasticity(Section):
    """Slip in a phase's grains."""

    law: str = Field(description="The flow rule and hardening law.")
