import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import InputError
from engine.series.record import Site
from engine.sky.places.coordinates import site_text
from engine.sky.places.towns import _index, _place, find_places


@pytest.mark.parametrize(
    "text",
    [
        "21.3, -158.1", "21.3,-158.1", "21.3 -158.1", " (21.3, −158.1) ", "21.3\t-158.1", "+21.3; -158.1",
        "21,3; -158,1", "21,3 -158,1", "21,3, -158,1", "21,3° N, 158,1° W", "21.3N 158.1W", "21.3°N, 158.1°W",
        "N21.3 W158.1", "N 21.3°, W 158.1°", "158.1W 21.3N", "21.3 north, 158.1 west", "21.3° N, -158.1° W",
        "21°18'N 158°06'W", "21°18′00″N 158°06′00″W", "21°18'0.0\"N, 158°6'0.0\"W", "21º18’N158º06’W",
        "21.3/-158.1", "21 18 N 158 6 W",
        "N21°18.000' W158°06.000'", "21:18:00N 158:06:00W", "21°18' -158°06'", "21.3° -158.1°", "21 18 0 -158 6 0",
        "lat 21.3 lon -158.1", "Latitude: 21.3, Longitude: -158.1", "lon=-158.1, lat=21.3", "geo:21.3,-158.1",
        "https://maps.example/place/@21.3,-158.1,15z", "https://maps.example/#map=12/21.3/-158.1",
        "https://maps.example/place/Roof/@21.5,-158.4,9z/data=!3m1!3d20.1!4d-157.2!"
        + "x" * 300 + "!8m2!3d21.3!4d-158.1!16s",
        "https://maps.example/?mlat=21.3&mlon=-158.1#map=9/21.5/-158.4", "maps.example/?mlon=-158.1&mlat=21.3",
        "https://maps.example/?ll=21.5,-158.4&q=21.3%2C%20-158.1",
        "https://maps.example/search/21.3,+-158.1/@21,-158,9z",
        "https://maps.example/?cp=21.5~-158.4&sp=point.21.3_-158.1_Roof", "geo:0,0?q=21.3,-158.1(Roof)",
        "https://maps.example/?lat=21.3&lon=-158.1&zoom=9", "https://yandex.example/maps/?ll=-158.1%2C21.3",
    ],
)  # fmt: skip
def test_coordinates_in_the_usual_spellings(text):
    (place,) = find_places(text)
    assert (place.site.latitude, place.site.longitude) == pytest.approx((21.3, -158.1))
    assert place.label == "21.30° N, 158.10° W"


@pytest.mark.parametrize(
    ("text", "site"), [("45,8", (45, 8)), ("45 8", (45, 8)), ("-0°30', -0°30'", (-0.5, -0.5)), ("33S 151E", (-33, 151))]
)
def test_whole_degrees_and_small_negative_angles(text, site):
    assert find_places(text)[0].site == Site(*site)


@given(st.integers(-9000, 9000), st.integers(-18000, 18000))
def test_a_site_as_it_is_shown_reads_back(north, east):
    site = Site(north / 100, east / 100)
    assert find_places(site_text(site))[0].site == site


@given(st.text("0123456789 .,;-°'NSEWlat@\n(", max_size=20) | st.text(max_size=20))
def test_any_text_gives_a_place_on_earth_or_a_message(text):
    try:
        site = find_places(text)[0].site
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert abs(site.latitude) <= 90 and abs(site.longitude) <= 180


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("-158.1, 21.3", "latitude comes first"),
        ("21.3, 258", "between −180° and 180°"),
        ("21.3", "cannot be read"),
        ("21N 158S", "cannot be read"),
        ("21°78'N 158°05'W", "cannot be read"),
        ("1, 2, 3", "cannot be read"),
        ("  ", "Type a town"),
        ("https://maps.example/Xy12AbC", "This link holds no coordinates"),
        ("maps.example/place/Paris", "This link holds no coordinates"),
        ("Jaipur, Kerala", "Do you mean Jaipur, India"),
        ("Berln", "Do you mean Berlin, Germany"),
        ("Paris, Japan", "Do you mean Paris, France"),
    ],
)
def test_what_is_no_place_is_refused_with_advice(text, said):
    with pytest.raises(InputError, match=said):
        find_places(text)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("turin", "Turin, Italy"),
        ("München", "Munich, Germany"),
        ("Cologne", "Köln, Germany"),
        ("Monaco", "Monaco, Monaco"),
        ("sao paulo", "São Paulo, Brazil"),
        ("Frankfurt", "Frankfurt am Main, Germany"),
        ("Frankfurt (Oder), Germany", "Frankfurt (Oder), Germany"),
        ("Frankfurt (Oder)", "Frankfurt (Oder), Germany"),
        ("Frankfurt, Brandenburg", "Frankfurt (Oder), Germany"),
        ("Halle", "Halle (Saale), Germany"),
        ("Jaipur, Rajasthan", "Jaipur, India"),
        ("Jaipur Rajasthan India", "Jaipur, India"),
        ("Hyderabad, Sindh", "Hyderabad, Pakistan"),
        ("München, Bayern", "Munich, Germany"),
        ("paris tx", "Paris, Texas, United States"),
        ("London, Ontario", "London, Ontario, Canada"),
        ("Perth (UK)", "Perth, Scotland, United Kingdom"),
        ("Saint Louis, MO, USA", "St. Louis, Missouri, United States"),
        ("Cape Town South Africa", "Cape Town, South Africa"),
    ],
)
def test_towns_by_their_usual_names(text, name):
    assert find_places(text)[0].name == name


def test_the_largest_of_a_name_comes_first_and_the_others_follow_without_its_districts():
    assert [place.label for place in find_places("Paris")[:2]] == [
        "Paris, France (48.85° N, 2.35° E)",
        "Paris, Texas, United States (33.66° N, 95.56° W)",
    ]
    assert len(find_places("Zürich")) == 1


def test_a_town_is_found_by_the_name_that_is_suggested_for_it():
    towns = [line.split("\t")[1:] for line in _index().strip().split("\n")]
    for town in [*towns[::400], *(town for town in towns if set(town[0]) & set("(),"))]:
        suggested = _place(town)
        assert suggested in find_places(suggested.name)
        if "(" in town[0]:
            assert find_places(suggested.name)[0] == suggested
