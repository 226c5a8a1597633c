//! A schedule's numbers under the present options, laid out for the decoders.

use thin_vec::ThinVec;

use crate::lists::Lists;
use crate::structure::choices::{Amount, LARGEST};
use crate::structure::schedule::Schedule;

/// Before and after all times.
pub const DAWN: i64 = -4 * LARGEST;
pub const DUSK: i64 = 4 * LARGEST;

/// The other end of a precedence.
#[derive(Clone, Copy)]
pub struct Link {
    pub activity: u32,
    pub lag: i64,
}

/// A demand on a machine that takes its activities in the order of the list.
#[derive(Clone, Copy, Default)]
pub struct Operation {
    pub machine: u32,
    pub place: u32,
    pub offset: i64,
    pub duration: i64,
}

/// Demands on the resources that share a profile, each in its own bits.
#[derive(Clone, Copy)]
pub struct Load {
    pub profile: u32,
    pub usages: u64,
    pub offset: i64,
    pub duration: i64,
}

#[derive(Clone, Default)]
pub struct Task {
    pub earliest: i64,
    pub latest: i64,
    pub operations: ThinVec<Operation>,
    pub loads: ThinVec<Load>,
}

/// What depends on a choice.
#[derive(Clone, Copy)]
enum Reader {
    Activity(u32),
    /// With its places among the links of its head and of its tail.
    Precedence(u32, [u32; 2]),
}

pub struct Instance<'s> {
    pub schedule: &'s Schedule,
    pub options: Vec<u16>,
    pub tasks: Vec<Task>,
    pub predecessors: Lists<Link>,
    pub successors: Lists<Link>,
    /// By profile: the capacities of its resources.
    pub capacities: Vec<Capacities>,
    /// By resource: its profile and its first bit there, unless it is a machine that follows the list.
    lanes: Vec<Option<(u32, u32)>>,
    readers: Lists<Reader>,
    /// By activity: the choices with several options that its own numbers depend on.
    pub choices: Lists<u32>,
    /// The choices with several options.
    pub open_choices: Vec<u32>,
}

/// Several capacities in one word. Above each is a guard bit, which a subtraction clears if that resource is short.
#[derive(Clone, Copy, Default)]
pub struct Capacities {
    pub packed: u64,
    pub guards: u64,
}

impl<'s> Instance<'s> {
    pub fn new(schedule: &'s Schedule) -> Self {
        let (count, choice_count) = (schedule.activities.len(), schedule.decisions.options.len());
        let (mut readers, mut choices) = (Vec::new(), Vec::new());
        for (activity, number) in schedule.activities.iter().zip(0..) {
            let demands =
                activity.demands.iter().flat_map(|own| [&own.offset, &own.duration, &own.usage, &own.present]);
            let amounts = demands.chain(&activity.earliest).chain(&activity.latest);
            choices.extend(amounts.map(|amount| (number, amount.choice)));
        }
        for rectangle in &schedule.rectangles {
            choices.extend(rectangle.sizes.iter().map(|size| (rectangle.corner[1], size.choice)));
        }
        choices.sort_unstable();
        choices.dedup();
        choices.retain(|&(_, choice)| schedule.decisions.options[choice as usize].len() > 1);
        readers.extend(choices.iter().map(|&(activity, choice)| (choice, Reader::Activity(activity))));
        let mut degrees = vec![[0; 2]; count];
        for (way, number) in schedule.precedences.iter().zip(0..) {
            let places = [degrees[way.to as usize][0], degrees[way.from as usize][1]];
            degrees[way.to as usize][0] += 1;
            degrees[way.from as usize][1] += 1;
            let varying = way.lag.iter().filter(|amount| amount.choice != 0);
            readers.extend(varying.map(|amount| (amount.choice, Reader::Precedence(number, places))));
        }
        let options = schedule.decisions.first_options();
        let links = |is_forward: bool| {
            let links = schedule.precedences.iter().map(|way| {
                let (own, activity) = if is_forward { (way.from, way.to) } else { (way.to, way.from) };
                (own, Link { activity, lag: total(&way.lag, &options) })
            });
            Lists::grouped(count, links.collect())
        };
        let (lanes, capacities) = lay_out(schedule, &options);
        let mut instance = Self {
            schedule,
            tasks: vec![Task::default(); count],
            predecessors: links(false),
            successors: links(true),
            options,
            capacities,
            lanes,
            readers: Lists::grouped(choice_count, readers),
            choices: Lists::grouped(count, choices),
            open_choices: (0..choice_count as u32)
                .filter(|&at| schedule.decisions.options[at as usize].len() > 1)
                .collect(),
        };
        (0..count as u32).for_each(|activity| instance.refresh(activity));
        instance
    }

    pub fn has_sequences(&self) -> bool {
        self.lanes.contains(&None)
    }

    #[inline]
    pub fn task(&self, activity: u32) -> &Task {
        &self.tasks[activity as usize]
    }

    /// The activities whose starts may move with a choice.
    pub fn affected(&self, choice: u32) -> impl Iterator<Item = u32> {
        self.readers.of(choice).iter().map(|reader| match *reader {
            Reader::Activity(activity) => activity,
            Reader::Precedence(number, _) => self.schedule.precedences[number as usize].to,
        })
    }

    pub fn set_option(&mut self, choice: u32, option: u16) {
        if std::mem::replace(&mut self.options[choice as usize], option) == option {
            return;
        }
        for at in 0..self.readers.of(choice).len() {
            match self.readers.of(choice)[at] {
                Reader::Activity(activity) => self.refresh(activity),
                Reader::Precedence(number, places) => {
                    let way = &self.schedule.precedences[number as usize];
                    let lag = total(&way.lag, &self.options);
                    self.predecessors.of_mut(way.to)[places[0] as usize].lag = lag;
                    self.successors.of_mut(way.from)[places[1] as usize].lag = lag;
                }
            }
        }
    }

    pub fn set_options(&mut self, options: &[u16]) {
        (0..).zip(options).for_each(|(choice, &option)| self.set_option(choice, option));
    }

    fn refresh(&mut self, activity: u32) {
        let (own, options) = (&self.schedule.activities[activity as usize], &self.options[..]);
        let task = &mut self.tasks[activity as usize];
        task.latest = own.latest.iter().map(|bound| bound.at(options)).fold(DUSK, i64::min);
        task.earliest = match own.earliest.iter().map(|bound| bound.at(options)).max() {
            Some(earliest) if earliest > -LARGEST / 2 => earliest,
            _ => task.latest.min(0),
        };
        task.operations.clear();
        task.loads.clear();
        for demand in own.demands.iter().filter(|own| own.present.at(options) != 0 && own.usage.at(options) > 0) {
            let (offset, duration) = (demand.offset.at(options), demand.duration.at(options).max(0));
            let Some((profile, bit)) = self.lanes[demand.resource as usize] else {
                task.operations.push(Operation { machine: demand.resource, place: demand.place, offset, duration });
                continue;
            };
            let capacity = self.schedule.resources[demand.resource as usize].capacity;
            let usages = (demand.usage.at(options).min(capacity) as u64) << bit;
            let joins = |load: &&mut Load| {
                (load.profile, load.offset, load.duration) == (profile, offset, duration) && load.usages >> bit == 0
            };
            match task.loads.last_mut().filter(joins) {
                Some(load) => load.usages |= usages,
                None => task.loads.extend((duration > 0).then_some(Load { profile, usages, offset, duration })),
            }
        }
    }

    /// From the start of one operation's activity to that of a later one on its machine.
    #[inline]
    pub fn gap(&self, before: &Operation, after: &Operation) -> i64 {
        before.offset + before.duration - after.offset + self.setup(after.machine, before.place, after.place)
    }

    #[inline]
    pub fn setup(&self, machine: u32, before: u32, after: u32) -> i64 {
        let resource = &self.schedule.resources[machine as usize];
        resource.setups.get(before as usize * resource.demand_count + after as usize).copied().unwrap_or(0)
    }

    /// The earliest start that an activity's window and predecessors allow.
    #[inline]
    pub fn release(&self, activity: u32, starts: &[i64]) -> i64 {
        let after = self.predecessors.of(activity).iter().map(|link| starts[link.activity as usize] + link.lag);
        after.fold(self.task(activity).earliest, i64::max)
    }
}

fn total(lag: &[Amount], options: &[u16]) -> i64 {
    lag.iter().map(|amount| amount.at(options)).sum::<i64>().clamp(-LARGEST, LARGEST)
}

/// Machines follow the list, unless gaps on them need filling: beside cumulative resources, around fixed tasks, or
/// where an activity takes several at once. Set-ups always need the list.
fn lay_out(schedule: &Schedule, options: &[u16]) -> (Vec<Option<(u32, u32)>>, Vec<Capacities>) {
    let needs_gaps = schedule.resources.iter().any(|resource| !resource.is_machine)
        || schedule.activities.iter().any(|activity| {
            let present =
                activity.demands.iter().filter(|own| own.present.at(options) * own.usage.at(options).signum() > 0);
            let is_fixed = activity.earliest.iter().any(|bound| activity.latest.contains(bound));
            present.count() + usize::from(is_fixed) > 1
        });
    let (mut capacities, mut used) = (Vec::<Capacities>::new(), u64::BITS);
    let lanes = schedule.resources.iter().map(|resource| {
        (needs_gaps && resource.setups.is_empty()).then_some(())?;
        let bits = u64::BITS - resource.capacity.leading_zeros();
        if used + bits >= u64::BITS {
            capacities.push(Capacities::default());
            used = 0;
        }
        let word = capacities.last_mut()?;
        word.packed |= (resource.capacity as u64) << used;
        word.guards |= 1 << (used + bits);
        used += bits + 1;
        Some((capacities.len() as u32 - 1, used - bits - 1))
    });
    (lanes.collect(), capacities)
}
