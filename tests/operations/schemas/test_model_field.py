import pytest
from marshmallow import ValidationError

from service.operations.json_objects import dump
from service.operations.problems import from_validation
from service.operations.schemas.model_field import model_field

# As clients save it. This form must load in every later release.
SAVED = {
    "distribution": "weibull",
    "parameters": {"shape": 1.5, "scale": 50.0},
    "covariance": [[0.04, -0.3], [-0.3, 25.0]],
}


def test_a_saved_model_opens_whole():
    assert dump(model_field().deserialize(SAVED)) == SAVED


def test_the_order_of_parameters_does_not_matter():
    assert model_field().deserialize({**SAVED, "parameters": {"scale": 50, "shape": 1.5}}).theta == (1.5, 50)


@pytest.mark.parametrize(
    ("members", "pointer"),
    [
        ({"parameters": {"shape": 1.5}}, "/parameters/scale"),
        ({"parameters": {"shape": -1, "scale": 50}}, "/parameters/shape"),
        ({"parameters": {"shape": True, "scale": 50}}, "/parameters/shape"),
        ({"parameters": {"shape": 1, "scale": 1e300}}, "/parameters/scale"),
        ({"parameters": {"shape": 1, "scale": 50, "mu": 2}}, "/parameters/mu"),
        ({"covariance": [[1.0]]}, "/covariance"),
        ({"covariance": [[-1, 0], [0, 1]]}, "/covariance"),
        ({"covariance": [[1, 0.5], [0, 1]]}, "/covariance"),
        ({"covariance": [[1, 2], [2, 1]]}, "/covariance"),
        ({"covariance": [[0, 1], [1, 1]]}, "/covariance"),
    ],
)
def test_a_wrong_model_is_refused_at_its_member(members, pointer):
    with pytest.raises(ValidationError) as error:
        model_field().deserialize({**SAVED, **members})
    assert from_validation(error.value).errors[0].pointer == pointer
