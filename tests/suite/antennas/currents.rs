//! The currents on the wires, as a table and for ParaView, and what ports that are not driven report.

use super::nec::{nec2c, rows};
use super::*;
use crate::support::assert_close;

const FILES: &str = "[[currents]]\nfile = 'a.csv'\n[[currents]]\nfile = 'a.vtp'\n";

/// The rows of the table that the folder's scene writes.
fn table(folder: &Folder) -> Vec<Vec<f64>> {
    folder.hertzian("run scene.toml").succeeded();
    let text = String::from_utf8(folder.read("a.csv")).unwrap();
    assert!(text.starts_with("x,y,z,length,current_re,current_im,wire\n"));
    text.lines().skip(1).map(|line| line.split(',').map(|number| number.parse().unwrap()).collect()).collect()
}

fn currents(rows: &[Vec<f64>], first_column: usize) -> Vec<Complex64> {
    rows.iter().map(|row| Complex64::new(row[first_column], row[first_column + 1])).collect()
}

#[test]
fn a_deck_and_its_output_list_the_segments_and_currents_of_nec2c() {
    let folder = Folder::new();
    let cards = "CE\nGW 1 11 0 0 -.24 0 0 .24 .002\nGW 2 9 .2 .1 .25 .2 0 -.25 .002\nGE 0\nFR 0 1 0 0 299.8 0\nEX 0 1 6 0 1 0\nXQ\nEN\n";
    let printed = rows(&nec2c(&folder, cards), "CURRENTS AND LOCATION");
    for file in ["deck.nec", "deck.out"] {
        folder.write("scene.toml", format!("[[nec]]\nfile = '{file}'\n{FILES}"));
        let listed = table(&folder);
        assert_near(&currents(&listed, 4), &currents(&printed, 6), 1e-3);
        for (ours, theirs) in listed.iter().zip(&printed) {
            assert!(
                (0..4).all(|i| (ours[i] - theirs[2 + i]).abs() < 2e-4) && ours[6] == theirs[1],
                "{ours:?} {theirs:?}"
            );
        }
    }
    folder.python(
        "
import numpy as np, pandas, vtk
from vtk.util.numpy_support import vtk_to_numpy
reader = vtk.vtkXMLPolyDataReader()
reader.SetFileName('a.vtp')
reader.Update()
wires, table = reader.GetOutput(), pandas.read_csv('a.csv')
cell = lambda name: vtk_to_numpy(wires.GetCellData().GetArray(name))
ends = vtk_to_numpy(wires.GetPoints().GetData())[vtk_to_numpy(wires.GetLines().GetConnectivityArray())].reshape(-1, 2, 3)
assert wires.GetNumberOfLines() == 20 and wires.GetNumberOfPoints() == 22
assert np.allclose(ends.mean(axis=1), table[['x', 'y', 'z']]) and (cell('wire') == table.wire).all()
assert np.allclose((ends[:, 1] - ends[:, 0]) / table.length.values[:, None], cell('direction'))
current = table.current_re + 1j * table.current_im
assert np.allclose(cell('current') * np.exp(1j * np.radians(cell('current_phase'))), current, rtol=1e-9, atol=0)
assert np.allclose(cell('radius'), 0.002) and np.isclose(wires.GetFieldData().GetArray('frequency').GetValue(0), 299.8e6)",
    );
}

#[test]
fn conductors_come_first_and_their_rows_sum_to_the_far_field() {
    let given = "[[wire]]\nfrom = [1, 0, 0.25]\nto = [1, 0, -0.25]\ncurrent = 0.02\n";
    let solved =
        "[[conductor]]\nfrom = [0, 0, -0.24]\nto = [0, 0, 0.24]\nradius = 0.001\n[[port]]\nposition = [0, 0, 0]\n";
    let folder = scene(&format!("input_power = 5\n{given}{solved}{FILES}"));
    let listed = table(&folder);
    let (conductor, wire) = listed.split_at(listed.partition_point(|row| row[6] == 1.0));
    assert!(conductor.iter().all(|row| row[0] == 0.0) && wire.iter().all(|row| row[0] == 1.0 && row[6] == 2.0));
    assert!(wire.len() == 20 && wire.is_sorted_by(|a, b| a[2] > b[2]));
    wire.iter().for_each(|row| assert_close(row[4] / wire[9][4], (K * row[2]).cos() / (K * wire[9][2]).cos(), 1e-9));

    // The given wire runs downwards, and both are a whole number of wavelengths from the point.
    let moment = |rows: &[Vec<f64>]| {
        currents(rows, 4).iter().zip(rows).map(|(current, row)| current * row[3]).sum::<Complex64>()
    };
    let far = fields(&folder, &[[1e6, 0.0, 0.0]])[0][0][2] * 1e6;
    assert_close(far, -J * K * ETA / (2.0 * TAU) * (moment(conductor) - moment(wire)), 3e-3);
}

#[test]
fn a_port_that_is_not_driven_has_a_current_and_no_impedance() {
    let rod = |x: f64| {
        format!(
            "[[conductor]]\nfrom = [{x}, 0, -0.24]\nto = [{x}, 0, 0.24]\nradius = 0.001\n[[port]]\nposition = [{x}, 0, 0]\n"
        )
    };
    let folder = scene(&format!("{}{}voltage = 0\n", rod(0.0), rod(0.3)));
    let idle = &figures(&folder, "")["ports"][1];
    assert!(idle["impedance"].is_null() && complex(&idle["current"]).norm() > 1e-3, "{idle}");
    let printed = folder.hertzian("radiation scene.toml").succeeded().stdout;
    assert!(
        printed.contains("port 2    undefined, since it is not driven") && !printed.contains("0 + 0j"),
        "{printed}"
    );
}
