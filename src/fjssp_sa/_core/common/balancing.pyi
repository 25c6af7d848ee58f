from fjssp_sa.model.routing import Routing
from fjssp_sa.model.values.ticks import Floats

def machine_prices(routing: Routing) -> Floats: ...
