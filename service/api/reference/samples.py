"""Small, made-up tables, and the queries that go with them."""

from typing import NamedTuple

from service.operations.operation import Operation


class ExampleTable(NamedTuple):
    title: str
    text: str
    query: dict[str, str]


_LIFE_DATA = """\
time,status,count
410,failure,1
675,failure,1
820,failure,2
1010,failure,1
1185,failure,3
1390,failure,2
1500,suspension,14
"""
_STRESSED = """\
time,status,count,stress
2900,failure,1,358
4100,failure,2,358
5000,suspension,7,358
950,failure,1,378
1500,failure,2,378
2400,failure,3,378
3000,suspension,2,378
310,failure,1,398
520,failure,2,398
840,failure,3,398
"""
_CHART = """\
period,shipped,2025-01,2025-02,2025-03,2025-04,2025-05,2025-06
2025-01,4000,5,17,21,26,22,30
2025-02,2500,,2,12,15,13,19
2025-03,3100,,,4,9,12,18
2025-04,3600,,,,6,19,27
2025-05,4200,,,,,3,18
2025-06,3900,,,,,,5
"""
_JOINED = """\
order,product,sale_date,quantity,claim_date,claim_cost
D1,PUMP-200,2025-01-14,400,2025-04-22,85.00
D1,PUMP-200,2025-01-14,400,2025-09-03,120.50
D2,PUMP-200,2025-04-17,350,2025-07-29,64.20
D2,PUMP-200,2025-04-17,350,2025-12-16,97.00
D3,PUMP-200,2025-08-21,420,2025-11-18,143.75
D4,PUMP-200,2025-12-15,380,,
"""
_COVARIATES = """\
time,status,volts,lot
2900,failure,200,east
4100,failure,200,west
3600,failure,200,east
5000,suspension,200,west
950,failure,250,east
1500,failure,250,west
2400,failure,250,west
1200,failure,250,east
310,failure,300,east
520,failure,300,west
840,failure,300,west
430,failure,300,east
"""
_GROUPS = """\
time,status,count,group
410,failure,1,east
675,failure,2,east
1010,failure,2,east
1500,suspension,3,east
820,failure,1,west
1185,failure,1,west
1390,failure,2,west
1500,suspension,6,west
"""
_EVENT_LOG = """\
system,time,status,cost
P1,210,repair,340
P1,655,repair,120
P1,900,end,
P2,480,repair,95
P2,790,repair,410
P2,860,repair,150
P2,1000,end,
P3,720,end,
"""
_GROWTH_TEST = """\
time,status
9,failure
31,failure
74,failure
160,failure
345,failure
610,failure
930,failure
1200,end
"""
_READINGS = """\
unit,time,value
A,0,0.0
A,200,1.1
A,400,2.3
B,0,0.1
B,200,1.6
B,400,2.9
C,0,0.0
C,200,0.8
C,400,1.8
D,0,0.1
D,200,1.3
D,400,2.6
"""
_SAMPLES = {
    "life_data": ExampleTable("Life data", _LIFE_DATA, {}),
    "nevada_chart": ExampleTable("A Nevada chart", _CHART, {}),
    "exports": ExampleTable("Sales joined to their claims", _JOINED, {"as_of": "2025-12-31", "warranty_length": "24"}),
    "covariates": ExampleTable("Life data with covariates", _COVARIATES, {"terms": "volts:log,lot"}),
    "groups": ExampleTable("Life data in groups", _GROUPS, {}),
    "event_log": ExampleTable("An event log", _EVENT_LOG, {}),
    "growth_test": ExampleTable("A growth test", _GROWTH_TEST, {}),
    "readings": ExampleTable("Readings", _READINGS, {"threshold": "5"}),
}


def sample_for(operation: Operation) -> ExampleTable:
    """A table that works on a route that takes tables."""
    if "use_stress" in operation.schema.fields:
        return ExampleTable("Life data with stresses", _STRESSED, {"relation": "arrhenius", "use_stress": "328"})
    return _SAMPLES[operation.layouts[0]]
