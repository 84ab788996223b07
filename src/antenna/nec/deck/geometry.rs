//! Interprets the geometry cards, which make, move and copy wires, and finds segments by the tags that later cards use.

use super::card::Card;
use super::catenary;
use super::shapes::{self, WirePath};
use super::symmetry::Symmetry;
use crate::antenna::motion::Motion;
use crate::antenna::structure::{Segment, WireName, Wires, check_limit};
use crate::limits;
use crate::message::{Error, Place, Result};
use crate::physics::vector::{Real3, scale};
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// The wires of the geometry cards that have been read so far.
#[derive(Default)]
pub struct Geometry {
    segments: Vec<Segment>,
    /// The tag and the line of each wire.
    wires: Vec<(i64, usize)>,
    /// A `GW` card that awaits its `GC`: its tag, line, ends and segments.
    untapered: Option<(i64, usize, [Real3; 2], usize)>,
    symmetry: Option<Symmetry>,
    work: WorkCounter,
}

/// The finished wires of a structure, with an index of their segments by tag.
pub struct TaggedWires {
    pub wires: Arc<Wires>,
    pub symmetry: Option<Symmetry>,
    by_tag: HashMap<i64, Vec<usize>>,
    work: WorkCounter,
}

/// Counts the segments that a deck's cards have processed, so that a short deck cannot take unbounded time.
#[derive(Default)]
struct WorkCounter(usize);

impl WorkCounter {
    fn add(&mut self, segments: usize) -> Result<()> {
        self.0 += segments;
        if self.0 <= limits::DECK_WORK {
            return Ok(());
        }
        Err(Error::input(format!("the cards up to here go through more than {} segments", limits::DECK_WORK))
            .help("move or load many wires with one card"))
    }
}

fn no_tag(tag: i64) -> Error {
    Error::input(format!("no wire has the tag {tag}")).help("a wire's tag is the first field of its card")
}

fn no_segment(tag: i64, number: usize, count: usize) -> Error {
    let whole = if tag == 0 { "the structure".into() } else { format!("wire {tag}") };
    Error::input(format!("there is no segment {number} among the {count} of {whole}")).help("segments count from 1")
}

impl Geometry {
    pub fn is_empty(&self) -> bool {
        self.segments.is_empty()
    }

    /// An empty geometry for the structure after `tagged`. It carries on the count of work.
    pub fn after(tagged: &TaggedWires) -> Self {
        Self { work: WorkCounter(tagged.work.0), ..Self::default() }
    }

    pub fn apply(&mut self, card: &Card, line: usize) -> Result<()> {
        if card.name == "GC" {
            let unasked = || Error::input("a GC card must follow a GW card whose radius is 0").help("take it out");
            let (tag, line, ends, count) = self.untapered.take().ok_or_else(unasked)?;
            return self.add(tag, line, shapes::tapered(ends, count, card)?);
        }
        self.check_complete()?;
        if ["GR", "GX"].contains(&card.name) {
            self.symmetry = Some(Symmetry { cell: self.segments.len(), line, is_tilted: false });
        }
        match card.name {
            "GW" => {
                let (tag, count, ends) =
                    (card.integer(0)?, shapes::segment_count(card)?, [card.reals(2)?, card.reals(5)?]);
                match card.real(8)? {
                    0.0 => self.untapered = Some((tag, line, ends, count)),
                    radius => self.add(tag, line, shapes::line(ends, count, radius))?,
                }
                Ok(())
            }
            "GA" => self.add(card.integer(0)?, line, shapes::arc(card)?),
            "GH" => self.add(card.integer(0)?, line, shapes::helix(card)?),
            "CW" => self.add(card.integer(0)?, line, catenary::read(card)?),
            "GM" => self.shift(card),
            "GR" => {
                let times = card.count(1)?.max(1);
                let turn = Motion::new([0.0, 0.0, 360.0 / times as f64], [0.0; 3]);
                self.copy(0..self.segments.len(), times - 1, card.integer(0)?, |point| turn.moved(point))
            }
            "GX" => self.reflect(card),
            _ => self.rescale(card),
        }
    }

    fn check_complete(&self) -> Result<()> {
        let Some((_, line, ..)) = self.untapered else { return Ok(()) };
        Err(Error::input(format!("the wire on line {line} has no radius, and no GC card follows it"))
            .help("a GW card has a tag, a number of segments, six coordinates and the radius"))
    }

    fn add(&mut self, tag: i64, line: usize, path_segments: WirePath) -> Result<()> {
        check_limit((self.segments.len() + path_segments.len()) as f64)?;
        self.work.add(path_segments.len())?;
        self.symmetry = None;
        self.segments.extend(path_segments.into_iter().map(|(ends, radius)| Segment {
            ends,
            radius,
            wire: self.wires.len(),
        }));
        self.wires.push((tag, line));
        Ok(())
    }

    /// Appends `copies` of the segments in `range`. Each copy is the one before it `moved`, with tags that are
    /// `increment` higher.
    fn copy(
        &mut self,
        mut range: Range<usize>,
        copies: usize,
        increment: i64,
        moved: impl Fn(Real3) -> Real3,
    ) -> Result<()> {
        check_limit(self.segments.len() as f64 + range.len() as f64 * copies as f64)?;
        self.work.add(range.len() * copies)?;
        for _ in 0..if range.is_empty() { 0 } else { copies } {
            let start = self.segments.len();
            self.segments.extend_from_within(range);
            range = start..self.segments.len();
            self.transform(range.clone(), increment, &moved);
        }
        Ok(())
    }

    /// Moves the segments in `range`, and makes them new wires whose tags are `increment` higher.
    fn transform(&mut self, range: Range<usize>, increment: i64, moved: impl Fn(Real3) -> Real3) {
        for segments in self.segments[range].chunk_by_mut(|a, b| a.wire == b.wire) {
            let (tag, line) = self.wires[segments[0].wire];
            segments.iter_mut().for_each(|segment| {
                *segment = Segment { ends: segment.ends.map(&moved), wire: self.wires.len(), ..*segment }
            });
            self.wires.push((if tag == 0 { 0 } else { tag.saturating_add(increment) }, line));
        }
    }

    /// The index of segment `number` of the wires with `tag`. If `number` is 0 it is their first segment, or their last
    /// if `is_last`.
    fn find(&self, tag: i64, number: usize, is_last: bool) -> Result<usize> {
        let all = (0..self.segments.len()).filter(|&index| tag == 0 || self.wires[self.segments[index].wire].0 == tag);
        let count = all.clone().count();
        let nth = if number == 0 && is_last { count } else { number }.saturating_sub(1);
        all.clone().nth(nth).ok_or_else(|| if count == 0 { no_tag(tag) } else { no_segment(tag, number, count) })
    }

    /// Applies a `GM` card, which moves or copies wires. NEC-2 names the first tag; `4.006` names tags 4 to 6; NEC-4
    /// has a tag and a segment for each end of the range.
    fn shift(&mut self, card: &Card) -> Result<()> {
        let (increment, copies) = (card.integer(0)?, card.count(1)?);
        let (motion, start) = (Motion::new(card.reals(2)?, card.reals(5)?), card.real(8)?);
        if self.is_empty() {
            return Ok(());
        }
        self.work.add(self.segments.len())?;
        let packed = (1e3 * start.fract()).round() as i64;
        let (first, last) = match packed {
            1..1000 => (start as i64, packed),
            _ => (start.round() as i64, card.integer(10)?),
        };
        let range = self.find(first, card.count(9)?, false)?..self.find(last, card.count(11)?, true)? + 1;
        if range.is_empty() {
            return Err(Error::input("this card's last segment comes before its first").help("check its tags"));
        }
        self.symmetry = (self.symmetry.filter(|_| copies == 0 && range.len() == self.segments.len()))
            .map(|symmetry| Symmetry { is_tilted: symmetry.is_tilted || motion.is_tilted(), ..symmetry });
        let moved = |point| motion.moved(point);
        if copies == 0 {
            self.transform(range.clone(), increment, moved);
        }
        self.copy(range, copies, increment, moved)
    }

    /// Applies a `GX` card, which reflects the wires. Each digit of its second field stands for an axis, and each
    /// reflection doubles the step in the tags.
    fn reflect(&mut self, card: &Card) -> Result<()> {
        let (mut increment, digits) = (card.integer(0)?, card.count(1)?);
        for (axis, _) in [(2, digits % 10), (1, digits / 10 % 10), (0, digits / 100)].into_iter().filter(|x| x.1 != 0) {
            let mirrored = |point: Real3| std::array::from_fn(|i| if i == axis { -point[i] } else { point[i] });
            self.copy(0..self.segments.len(), 1, increment, mirrored)?;
            increment *= 2;
        }
        Ok(())
    }

    /// Applies a `GS` card, which scales the wires. NEC-4 names feet or inches in the first field, and xnec2c a range
    /// of tags in the first two.
    fn rescale(&mut self, card: &Card) -> Result<()> {
        let (first, last) = (card.integer(0)?, card.integer(1)?);
        let (factor, tags) = match (first, card.real(2)?) {
            (1, 0.0) => (0.3048, None),
            (2, 0.0) => (0.0254, None),
            (_, factor) if factor > 0.0 => (factor, (0 < first && first <= last).then_some(first..=last)),
            _ => return Err(Error::input("this card's scale is not above 0").help("give it in the third field")),
        };
        self.work.add(self.segments.len())?;
        for segment in self
            .segments
            .iter_mut()
            .filter(|segment| tags.as_ref().is_none_or(|tags| tags.contains(&self.wires[segment.wire].0)))
        {
            (segment.ends, segment.radius) = (segment.ends.map(|end| scale(end, factor)), segment.radius * factor);
        }
        Ok(())
    }

    pub fn finish(self, path: &Path) -> Result<TaggedWires> {
        self.check_complete()?;
        let (mut wires, mut by_tag) = (Wires::default(), HashMap::<i64, Vec<usize>>::new());
        for segments in self.segments.chunk_by(|a, b| a.wire == b.wire) {
            let ((tag, line), first) = (self.wires[segments[0].wire], wires.segments.len());
            let (place, label) =
                (Place::line(path, line), if tag == 0 { "the untagged wire".into() } else { format!("wire {tag}") });
            if let Some((fault, remedy)) = segments.iter().find_map(Segment::fault) {
                return Err(Error::input(format!("{label} {fault}")).help(remedy).at(place));
            }
            wires.segments.extend(segments.iter().map(|segment| Segment { wire: wires.names.len(), ..*segment }));
            wires.names.push(WireName { place, label });
            by_tag.entry(tag).or_default().extend(first..wires.segments.len());
        }
        by_tag.insert(0, (0..wires.segments.len()).collect());
        Ok(TaggedWires { wires: wires.into(), symmetry: self.symmetry, by_tag, work: self.work })
    }
}

impl TaggedWires {
    pub fn count_work(&mut self, segments: usize) -> Result<()> {
        self.work.add(segments)
    }

    /// The segment that is named by a tag in field `index`, and by a number or a percentage in the next field. Tag 0
    /// stands for all wires.
    pub fn segment(&self, card: &Card, index: usize) -> Result<usize> {
        let tag = card.integer(index)?;
        let segments = self.by_tag.get(&tag).ok_or_else(|| no_tag(tag))?;
        let number = number(card, index + 1, segments.len())?;
        segments.get(number.wrapping_sub(1)).copied().ok_or_else(|| no_segment(tag, number, segments.len()))
    }

    /// If an `EX` card names a later segment of a wire that has only one, that one segment. A deck that was saved with
    /// 4nec2's automatic segmentation has such cards.
    pub fn only_segment(&self, card: &Card) -> Option<usize> {
        let is_port = matches!(card.integer(0), Ok(0 | 5 | 6));
        let segments = self.by_tag.get(&card.integer(1).ok().filter(|&tag| is_port && tag != 0)?)?;
        (segments.len() == 1 && number(card, 2, 1).ok()? > 1).then(|| segments[0])
    }

    /// The segments that a load's card names by a tag, a first and a last segment. With no first segment, it names all
    /// that have the tag.
    pub fn segments(&mut self, card: &Card) -> Result<Vec<Range<usize>>> {
        let tag = card.integer(1)?;
        let all = self.by_tag.get(&tag).ok_or_else(|| no_tag(tag))?;
        let (first, last) = match (number(card, 2, all.len())?, number(card, 3, all.len())?) {
            (0, last) => (1, if tag == 0 && last > 0 { last } else { all.len() }),
            (first, 0) => (first, first),
            both => both,
        };
        if first > last {
            return Err(Error::input("this card's last segment comes before its first").help("exchange the two"));
        }
        let named = all.get(first - 1..last.min(all.len())).filter(|named| !named.is_empty());
        let named = named.ok_or_else(|| no_segment(tag, first, all.len()))?;
        self.work.add(named.len())?;
        Ok(named.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect())
    }
}

/// The number, from 1, of the segment that field `index` names among `count`. 4nec2 also takes a percentage of the way
/// along them.
fn number(card: &Card, index: usize, count: usize) -> Result<usize> {
    match card.text(index).strip_suffix('%').map(str::parse::<f64>) {
        Some(Ok(percent @ 0.0..=100.0)) => Ok(count.min((percent / 100.0 * count as f64) as usize + 1)),
        Some(_) => Err(Error::input("a place along a wire lies from 0% to 100%").help("or give the segment's number")),
        None if card.integer(index)? < 0 => Err(crate::antenna::nec::foreign::nec5("a negative segment")),
        None => card.count(index),
    }
}
