from pumpcheck.catalogue.models import PumpType
from pumpcheck.catalogue.storing import save_type
from pumpcheck.site.demo_catalogue import invented_type


def add_types(engineer, utility, *duties):
    """Each duty is a flow, a head and an efficiency."""
    for duty in duties:
        given = invented_type("-".join(map(str, duty)), *duty)
        save_type(PumpType(), given, engineer, utility)
