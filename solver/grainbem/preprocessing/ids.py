"""The grains that a case names."""

from grainbem.errors import InputError
from grainbem.geometry.model.tessellation import Tessellation


def check_grain_ids(ids: list[int], tessellation: Tessellation, key: str) -> None:
    if max(ids, default=0) > tessellation.n_grains:
        raise InputError(f"there is no grain {max(ids)}. Use ids from 1 to {tessellation.n_grains}.", key=key)
