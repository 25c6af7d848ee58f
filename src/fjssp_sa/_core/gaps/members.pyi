from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Indices, Ticks

def keep_members(
    shop: FlatShop, order: Indices, options: Indices, start: Ticks, end: Ticks, wanted: Indices
) -> Indices: ...
