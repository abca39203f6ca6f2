import pytest

from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.roads import NO_FIELD
from tests.roads.lines.layers import blocks, line, notes, read, trips

ENDS = [(100, 100), (200, 200)]
BOTH, NEITHER, ALONG, AGAINST = (True, True), (False, False), (True, False), (False, True)


def diagonal(folder, usual, own, **options):
    """Whether the diagonal of a block can be driven as it is drawn, and in reverse."""
    metres = trips(read(folder, [*blocks(**usual), line(*ENDS, **usual | own)], **options), ENDS)
    return metres[0, 1] < 150, metres[1, 0] < 150


def denied(**when):
    return {"access_restrictions": [{"access_type": "denied", "when": when}]}


@pytest.mark.parametrize(
    ("usual", "own", "ways"),
    [
        ({"MTFCC": "S1400"}, {"MTFCC": "R1011"}, NEITHER),
        ({"code": "S1400"}, {"code": "P0001"}, NEITHER),
        ({"MTFCC": "S1400"}, {"MTFCC": "S1200"}, BOTH),
        ({"subtype": "road"}, {"subtype": "water"}, NEITHER),
        ({"ward": "Hill"}, {"ward": "River"}, BOTH),
        ({"x": "Local road"}, {"x": "Major Railway"}, NEITHER),
        ({"x": "Strasse"}, {"x": "Gewässer"}, NEITHER),
        ({"OWNER": "Local"}, {"OWNER": "Railroad"}, BOTH),
        ({"CFCC": "A41"}, {"CFCC": "H11"}, NEITHER),
        ({"ROADFLG": "Y"}, {"ROADFLG": "N"}, NEITHER),
        ({"Built": "No"}, {"Built": ""}, BOTH),
        ({"CLOSED": 0}, {"CLOSED": 1}, NEITHER),
        ({"x": "2W"}, {"x": "1W"}, ALONG),
        ({"AR_AUTO": "Y"}, {"AR_AUTO": "N"}, NEITHER),
        ({"DIR_TRAVEL": "B"}, {"DIR_TRAVEL": "N"}, NEITHER),
        ({"TRAFDIR": "TW"}, {"TRAFDIR": "NV"}, NEITHER),
        ({"Status": "Open"}, {"Status": "Under construction"}, NEITHER),
        ({}, denied(heading="backward"), ALONG),
        ({}, denied(mode=["motor_vehicle"]), NEITHER),
        ({}, denied(mode=["hgv"]), BOTH),
        ({}, denied(during="Su"), BOTH),
        ({"highway": "residential"}, {"highway": "['tertiary', 'residential']"}, BOTH),
        ({"highway": "residential"}, {"highway": "['residential', 'steps']"}, NEITHER),
        ({"x": "Two way"}, {"x": "One way (against digitizing)"}, AGAINST),
        ({"ONEWAY": "N", "ONEWAY_DIR": ""}, {"ONEWAY": "Y", "ONEWAY_DIR": "TF"}, AGAINST),
        ({"ONEWAY": "N", "ONEWAY_DIR": "TF"}, {}, BOTH),
        ({"PREDIR": "N"}, {"PREDIR": "SW"}, BOTH),
    ],
)
def test_the_values_say_where_one_can_drive(tmp_path, usual, own, ways):
    assert diagonal(tmp_path, usual, own) == ways


@pytest.mark.parametrize(
    ("usual", "own", "option", "ways"),
    [
        ({"BIKE": "None"}, {"BIKE": "Proposed"}, "closed", [NEITHER, BOTH]),
        ({"PHASE": "In service"}, {"PHASE": "Planned - 2030"}, "closed", [NEITHER, BOTH]),
        ({"STATUS": "Existing"}, {"STATUS": "Not constructed"}, "closed", [NEITHER, BOTH]),
        ({"SENS_X": 0}, {"SENS_X": 1}, "oneway_field", [ALONG, BOTH]),
        ({"a": "B", "b": "B"}, {"a": "FT", "b": "TF"}, "oneway_field", [ALONG, AGAINST, BOTH]),
    ],
)
def test_a_doubtful_field_is_asked_about(tmp_path, usual, own, option, ways):
    with pytest.raises(AmbiguousInputError) as asked:
        diagonal(tmp_path, usual, own)
    assert asked.value.option == option
    assert [diagonal(tmp_path, usual, own, **{option: each}) for each in asked.value.choices] == ways


def test_a_flag_is_not_taken_alone_beside_directions_in_unknown_codes(tmp_path):
    usual, own = {"ONEWAY": "N", "OW_DIRECT": ""}, {"ONEWAY": "Y", "OW_DIRECT": "R"}
    with pytest.raises(AmbiguousInputError) as asked:
        diagonal(tmp_path, usual, own)
    assert asked.value.choices == ("OW_DIRECT", "ONEWAY", NO_FIELD)
    answers = {"oneway_field": "OW_DIRECT", "oneway_along": NO_FIELD, "oneway_against": "R"}
    assert diagonal(tmp_path, usual, own, **answers) == AGAINST


def test_what_a_few_bridges_cross_is_not_their_kind(tmp_path):
    bridges = [line(*ENDS, over="River"), line((0, 0), (100, 100), over="Road")]
    assert trips(read(tmp_path, [*blocks(over=""), *bridges]), ENDS)[0, 1] < 150


def test_any_value_can_be_closed_and_a_status_can_be_overruled(tmp_path):
    assert diagonal(tmp_path, {"K": 1}, {"K": 9}, closed="k=9") == NEITHER
    assert diagonal(tmp_path, {"STATUS": "Built"}, {"STATUS": "Planned"}, closed=NO_FIELD) == BOTH
    for wrong, words in (("K=7", "Choose from"), ("L=9", "one of the fields")):
        with pytest.raises(InputError, match=words):
            diagonal(tmp_path, {"K": 1}, {"K": 9}, closed=wrong)


def test_codes_that_were_not_read_are_pointed_out(tmp_path):
    said = notes(read(tmp_path, [*blocks(K="a"), line(*ENDS, K="z")]))
    assert 'were not read: "K" ("a", "z")' in said and "No field was recognised" in said


def test_overtures_speed_limits_are_read(tmp_path):
    network = read(tmp_path, blocks(speed_limits=[{"max_speed": {"value": 25, "unit": "mph"}}]))
    assert network.speeds.tagged == pytest.approx(40.2, abs=0.1)
