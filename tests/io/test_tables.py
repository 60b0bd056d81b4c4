import contextlib
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import wflo_mdao as wf
from wflo_mdao.io.layout_table import layout_csv

reusing_the_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def saved(content, encoding="utf-8"):
    Path("table.csv").write_bytes(content.encode(encoding))
    return Path("table.csv")


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ("name,x,y\nÅ1,1500.5,-20\nB,0,3000\n", "utf-8"),
        ("name,x,y\r\nÅ1,1500.5,-20\r\nB,0,3000\r\n", "utf-8-sig"),
        ("Y\tName\tX\n-20\tÅ1\t1500.5\n3000\tB\t0\n", "utf-16"),
        ("My farm;;\n\nID;Easting (m);Northing [m]\nÅ1;1500,5;-20\n;;\nB;0;3000", "cp1252"),
        ('# a, b\nname, x_km, y_km,\n"Å1", 1.5005, -0.02,\nB, 0, 3,\n', "utf-8"),
    ],
)
def test_a_layout_reads_the_same_however_it_was_saved(content, encoding):
    layout = wf.read_layout(saved(content, encoding))
    assert layout.names == ("Å1", "B")
    assert np.r_[layout.x, layout.y] == pytest.approx([1500.5, 0, -20, 3000])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y\n1,2\n3,nan\n", "line 3, column 'y': 'nan' is not a finite number"),
        ("x,y\n1,\n", "line 2, column 'y': the cell is empty"),
        ("x,y\n1,5,2,5\n", "line 2 has 4 cells"),
        ("x\ty\n850\t1\n1,500\t2\n", "line 3, column 'x': '1,500' may hold a thousands separator"),
        ("name,x,y\nA,1,2\nB,3,4\nTotal:,4,6\n", "line 4: 'Total:' marks a summary"),
        ("lon,lat\n1,2\n", "no column is headed x"),
        ("x,x_m,y\n1,2,3\n", "more than one column"),
        ("x,y\n", "no rows"),
        ("", "no header"),
    ],
)
def test_a_bad_layout_names_the_file_and_the_place(content, message):
    with pytest.raises(wf.InputError, match=f"table.csv: .*{message}"):
        wf.read_layout(saved(content))


def test_a_column_that_is_not_read_is_reported():
    with pytest.warns(wf.InputWarning, match="not used: column 'hub_height'"):
        wf.read_layout(saved("x,y,hub_height\n1,2,90\n"))


@reusing_the_folder
@given(st.lists(st.tuples(st.floats(-1e7, 1e7), st.floats(-1e7, 1e7), st.integers(0, 2)), min_size=1, max_size=5))
def test_a_written_layout_reads_back_to_the_bit(turbines):
    x, y, types = zip(*turbines, strict=True)
    layout = wf.Layout(x, y, [f'a "{i}", b' for i in range(len(x))], types)
    back = wf.read_layout(saved(layout_csv(layout)))
    assert (back.names, tuple(back.x), tuple(back.y), tuple(back.types)) == (layout.names, x, y, types)


@reusing_the_folder
@given(
    header=st.sampled_from(["x,y", "name;x;y;type", "direction,speed,probability", "wd,freq,a,k", "x,y,radius"]),
    body=st.text('0123456789,,,;.-e"\n\n x', max_size=40),
    read=st.sampled_from([wf.read_layout, wf.read_wind, wf.read_boundary]),
)
def test_no_table_raises_anything_but_an_input_error(header, body, read):
    with warnings.catch_warnings(), contextlib.suppress(wf.InputError):
        warnings.simplefilter("ignore", wf.InputWarning)
        assert isinstance(read(saved(f"{header}\n{body}")), wf.Layout | wf.WindRose | wf.Boundary)


def test_roses():
    states = wf.read_wind(saved("direction,speed,frequency (%),ti\n90,8,25,0.1\n0,9,75,0.2\n"))
    assert states.probability.tolist() == [[0.75], [0.25]]
    assert states.turbulence_intensity.tolist() == [[0.2], [0.1]]
    sectors = wf.read_wind(saved("direction,frequency,weibull_a,weibull_k\n0,0.5,9,2\n180,0.5,10,2\n"))
    assert sectors.probability.shape == (360, 30)
    with pytest.raises(wf.InputError, match=r"line 3, column 'probability': -0.1 must be at least 0"):
        wf.read_wind(saved("direction,speed,probability\n0,8,1.1\n90,8,-0.1\n"))


@pytest.mark.parametrize(
    ("content", "area"),
    [
        ("region,x,y\na,0,0\na,10,0\na,0,10\nb,20,0\nb,30,0\nb,20,10\n", 100),
        ("centre_x,centre_y,radius\n5,5,100\n", np.pi * 1e4),
        ("x_min,x_max,y_min,y_max\n0,10,5,25\n", 200),
    ],
)
def test_boundaries(content, area):
    assert wf.read_boundary(saved(content)).geometry.area == pytest.approx(area, rel=1e-5)
