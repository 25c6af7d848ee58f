from typing import final

from fjssp_sa.model.shop import Shop

@final
class FlatCrews:
    def __init__(self, shop: Shop, linked: bool) -> None: ...
