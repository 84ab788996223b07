//! The currents as VTK's XML PolyData, for ParaView: a line for each segment, with its values as cell data.

use crate::currents::SegmentCurrent;
use crate::physics::vector::{scale, subtract};
use std::fmt::Debug;
use std::io::{self, Write};

type Scalar = fn(&SegmentCurrent) -> f64;

/// `frequency` is in Hz.
pub fn write(segments: &[SegmentCurrent], frequency: f64, file: &mut dyn Write) -> io::Result<()> {
    // Segments that follow each other share a point, so that a filter can join them into one tube.
    let (mut points, mut connectivity) = (Vec::new(), Vec::new());
    for end in segments.iter().flat_map(|segment| segment.ends) {
        points.extend((points.last() != Some(&end)).then_some(end));
        connectivity.push(points.len() - 1);
    }
    writeln!(file, "<?xml version=\"1.0\"?>\n<VTKFile type=\"PolyData\" version=\"1.0\" byte_order=\"LittleEndian\">")?;
    writeln!(file, "<PolyData>\n<FieldData>")?;
    array(file, "Float64", "frequency", [[frequency]].into_iter())?;
    writeln!(file, "</FieldData>\n<Piece NumberOfPoints=\"{}\" NumberOfLines=\"{}\">", points.len(), segments.len())?;

    writeln!(file, "<CellData Scalars=\"current\">")?;
    let scalars: [(&str, Scalar); 5] = [
        ("current", |segment| segment.current.norm()),
        ("current_phase", |segment| segment.current.arg().to_degrees()),
        ("current_re", |segment| segment.current.re),
        ("current_im", |segment| segment.current.im),
        ("radius", |segment| segment.radius),
    ];
    for (name, value) in scalars {
        array(file, "Float64", name, segments.iter().map(|segment| [value(segment)]))?;
    }
    let direction =
        |segment: &SegmentCurrent| scale(subtract(segment.ends[1], segment.ends[0]), segment.length().recip());
    array(file, "Float64", "direction", segments.iter().map(direction))?;
    array(file, "Int64", "wire", segments.iter().map(|segment| [segment.wire]))?;

    writeln!(file, "</CellData>\n<Points>")?;
    array(file, "Float64", "Points", points.into_iter())?;
    writeln!(file, "</Points>\n<Lines>")?;
    array(file, "Int64", "connectivity", connectivity.into_iter().map(|point| [point]))?;
    array(file, "Int64", "offsets", (0..segments.len()).map(|line| [2 * line + 2]))?;
    writeln!(file, "</Lines>\n</Piece>\n</PolyData>\n</VTKFile>")
}

fn array<T: Debug, const N: usize>(
    file: &mut dyn Write,
    kind: &str,
    name: &str,
    tuples: impl ExactSizeIterator<Item = [T; N]>,
) -> io::Result<()> {
    let sizes = format!("NumberOfComponents=\"{N}\" NumberOfTuples=\"{}\"", tuples.len());
    writeln!(file, "<DataArray type=\"{kind}\" Name=\"{name}\" {sizes} format=\"ascii\">")?;
    for tuple in tuples {
        writeln!(file, "{}", tuple.map(|number| format!("{number:?}")).join(" "))?;
    }
    writeln!(file, "</DataArray>")
}
