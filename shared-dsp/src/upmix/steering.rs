//! What the upmixer does to each frame: decide what each loudspeaker plays of each cell.

use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};

use arrayvec::ArrayVec;
use basilar_simd::vectorised;

use super::settings::WHOLE_AMBIENCE_DB;
use super::steady::SteadyCentre;
use super::{MAX_SPEAKERS, Role, Settings};
use crate::signal::{LANES, Lanes, Phasors, Ramp};
use crate::spatial::{Blend, Context, Filter, Input, Place, Separator, Tuning, panning_distance_masks, panning_index};
use crate::speakers::{CENTRE, LFE, REAR_PAIR, SIDE_PAIR, TOP_BACK_PAIR, TOP_FRONT_PAIR};
use crate::stft::{Complex32, Frame, Framing, Transform};
use crate::{Error, Latency, db_to_gain};

/// Direct sound is modelled as coming from these. A source between two is split between them, and so keeps its place.
const PLACES: [Place; 5] =
    [Place::panned(-100.0), Place::panned(-60.0), Place::panned(0.0), Place::panned(60.0), Place::panned(100.0)];
const CENTRE_PART: usize = 2;
const DIFFUSE_PART: usize = PLACES.len();

/// `training/fit/src/upmix.rs` fits these.
const TUNING: Tuning = Tuning {
    lasting_seconds: 2.5,
    rounds: [
        Context {
            neighbour_weight: 0.83,
            recent_weight: 2.93,
            band_reach: 0.95,
            local_exponent: 0.6,
            lasting_exponent: 0.31,
            band_exponent: 0.56,
            diffuse_bias: 0.91,
        },
        Context {
            neighbour_weight: 0.19,
            recent_weight: 0.72,
            band_reach: 0.91,
            local_exponent: 0.76,
            lasting_exponent: -0.2,
            band_exponent: 1.47,
            diffuse_bias: 1.6,
        },
    ],
};

/// The centre keeps a steady trace of the ambience. It covers the few cells of noise that pass for direct sound, which
/// alone would warble.
const AMBIENCE_IN_CENTRE: f32 = 0.025;
/// The part of the sources off centre that the surrounds take at the greatest front width.
const MOST_WRAP: f32 = 0.35;
/// Over this range the sides and backs of 7.1 turn from in phase to a quarter of a cycle apart.
const QUADRATURE_HZ: [f32; 2] = [300.0, 800.0];

/// The surrounds give up this many times the power that the tops get. It is more than 1, since the fronts then keep
/// more of the ambience, and the bed also carries what cancels the tops in the downmix.
const POWER_YIELDED_TO_TOPS: f32 = 3.0;

/// The fronts are the input less the downmix of the other loudspeakers, taken in the time domain. So this writes the
/// others, and for the fronts only what a control changes about that: by default, nothing.
pub(super) struct Steering {
    /// For the next frame.
    pub(super) settings: Settings,
    pub(super) input: Input,
    pub(super) separator: Separator,
    steady_centre: SteadyCentre,
    /// Those of the frame in hand.
    current: Settings,
    /// The channel and the virtual panning index of each loudspeaker.
    channels: ArrayVec<usize, MAX_SPEAKERS>,
    indices: ArrayVec<f32, MAX_SPEAKERS>,
    /// How much of the centre of the mix leaves left and right.
    centre_share: Ramp,
    centre_gain: Ramp,
    surround_gain: Ramp,
    /// 1 leaves the front as it is.
    front_width: Ramp,
    height_gain: Ramp,
    height_low_cut_hz: Ramp,
    /// Whether the layout of the frame in hand has backs and sides.
    has_backs: bool,
}

/// What each loudspeaker plays of one block.
struct Feeds {
    front: Filter,
    centre: Blend,
    rear: Filter,
    side: Filter,
    top: Filter,
}

impl Feeds {
    /// From feeds of what `voice` leaves to feeds of the input. The voice stays in front, with `centre_share` of its
    /// mid in the centre.
    #[inline(always)]
    fn with_voice(&self, voice: &Filter, centre_share: f32) -> Self {
        let (rest, centre) = (Filter::IDENTITY - *voice, (voice.left + voice.right) * (0.5 * centre_share));
        Self {
            front: self.front.after(&rest) + *voice - Filter { left: centre, right: centre },
            centre: self.centre.after(&rest) + centre,
            rear: self.rear.after(&rest),
            side: self.side.after(&rest),
            top: self.top.after(&rest),
        }
    }
}

impl Steering {
    pub(super) fn new(framing: &Framing, latency: Latency, settings: &Settings) -> Result<Self, Error> {
        let (input, glide) = (Input::new(framing, latency)?, Ramp::per_frame(framing));
        let grid = input.field.grid();
        Ok(Self {
            settings: *settings,
            separator: Separator::new(grid, framing.hop_seconds(), &TUNING),
            steady_centre: SteadyCentre::new(grid.blocks().len(), framing.hop_seconds()),
            input,
            current: *settings,
            channels: ArrayVec::new(),
            indices: ArrayVec::new(),
            centre_share: glide,
            centre_gain: glide,
            surround_gain: glide,
            front_width: glide,
            height_gain: glide,
            height_low_cut_hz: glide,
            has_backs: false,
        })
    }

    pub(super) fn reset(&mut self) {
        self.input.reset();
        self.separator.reset();
        self.steady_centre.reset();
        let Self { centre_share, centre_gain, surround_gain, front_width, height_gain, height_low_cut_hz, .. } = self;
        [centre_share, centre_gain, surround_gain, front_width, height_gain, height_low_cut_hz]
            .into_iter()
            .for_each(Ramp::reset);
    }

    /// The share of each cell that is ambience, if the latest frame was split that way.
    pub(super) fn diffuse_share(&self, block: usize) -> Lanes {
        if self.current.is_steered() { self.separator.share(block, DIFFUSE_PART) } else { Lanes::ZERO }
    }

    fn analyse(&mut self) {
        self.current = self.settings;
        let settings = &self.current;
        let has_centre = settings.layout.has(Role::Centre);
        self.centre_share.step_to(if has_centre { 1.0 - settings.centre_width_percent / 100.0 } else { 0.0 });
        self.centre_gain.step_to(if has_centre { db_to_gain(settings.centre_level_db) } else { 1.0 });
        self.surround_gain.step_to(if settings.has_surrounds() { db_to_gain(settings.surround_level_db) } else { 0.0 });
        let widest = if settings.has_surrounds() { 2.0 } else { 1.0 };
        self.front_width.step_to((settings.front_width_percent / 100.0).min(widest));
        self.height_gain.step_to(settings.height_gain());
        self.height_low_cut_hz.step_to(settings.height_low_cut_hz);
        self.has_backs = settings.layout.has(Role::LeftBack);
        if settings.is_steered() {
            self.separator.separate(self.input.rest(), &PLACES);
            self.steady_centre.follow(self.input.rest(), &self.separator, DIFFUSE_PART);
        } else {
            self.place_virtual_indices();
        }
    }

    /// Evenly spaced around 0.5 from the left rear round to the right rear: for 3.0, the paper's 0.6, 0.5 and 0.4.
    fn place_virtual_indices(&mut self) {
        let around = || {
            self.current.layout.at_ear_height().speakers().iter().filter_map(|s| Some((s.channel, s.angle_degrees?)))
        };
        let steps = around().count() as f32 - 1.0;
        let spacing = (self.current.index_spacing_percent / 100.0).min(1.0 / steps);
        let rank = |angle: f32| around().filter(|&(_, other)| other < angle).count() as f32;
        self.channels = around().map(|(channel, _)| channel).collect();
        self.indices = around().map(|(_, angle)| 0.5 + spacing * (steps / 2.0 - rank(angle))).collect();
    }

    fn departs_from_downmix(&self) -> bool {
        !self.current.is_steered()
            || self.centre_gain.value() != 1.0
            || self.front_width.value() < 1.0
            || self.surround_gain.value() > db_to_gain(WHOLE_AMBIENCE_DB)
    }

    #[inline(always)]
    fn direct_and_ambient_feeds(&self, block: usize, most_surround_gain: f32) -> Feeds {
        let model = self.separator.model(block);
        let (centred, diffuse) = (model.wiener_filter(CENTRE_PART), model.wiener_filter(DIFFUSE_PART));
        let diffuse_middle = (diffuse.left + diffuse.right) * 0.5;
        let steady = diffuse_middle * self.steady_centre.share(block);
        let ambience = diffuse - Filter { left: steady, right: steady };
        let middle = (centred.left + centred.right) * 0.5 + steady + (diffuse_middle - steady) * AMBIENCE_IN_CENTRE;
        let phantom = Filter { left: middle, right: middle };
        let (surround_gain, width) = (self.surround_gain.value(), self.front_width.value());

        let hz = self.input.field.grid().blocks()[block].hz;
        let (mut around, mut top) = (ambience, Filter::SILENT);
        if self.height_gain.value() > 0.0 {
            let gain = low_cut(hz, self.height_low_cut_hz.value()) * self.height_gain.value();
            top = ambience * gain;
            around = ambience * (Lanes::ONE / (gain * gain * POWER_YIELDED_TO_TOPS + 1.0).sqrt());
        }
        // As the voice moves into the centre speaker, the rest of the centre moves out.
        let centre_share = self.centre_share.value() * (1.0 - self.input.voice_amount());
        let mut behind = around * surround_gain;
        let mut front = Filter::IDENTITY
            - phantom * centre_share
            - around * (surround_gain.min(most_surround_gain) * FRAC_1_SQRT_2);
        let mut wrapped = Filter::SILENT;
        if width > 1.0 {
            let drawn = (Filter::IDENTITY - phantom - ambience) * ((width - 1.0) * MOST_WRAP);
            (front, wrapped) = (front - drawn, drawn * SQRT_2);
        }
        if self.has_backs {
            let back = to_the_back(&behind, hz);
            (behind, wrapped) = (back, behind - back + wrapped);
        } else {
            behind = behind + wrapped;
        }
        let mut feeds = Feeds { front, centre: middle * centre_share, rear: behind, side: wrapped, top };
        if let Some(voice) = self.input.voice() {
            feeds = feeds.with_voice(&voice[block], self.centre_share.value());
        }
        if width < 1.0 {
            let narrowing = (feeds.front.right - feeds.front.left) * ((1.0 - width) / 2.0);
            feeds.front = Filter { left: feeds.front.left + narrowing, right: feeds.front.right - narrowing };
        }
        feeds.centre = feeds.centre * (SQRT_2 * self.centre_gain.value());
        feeds
    }

    /// The paper's upmix (its section 3.2). At unity gains the loudspeakers add up to L + R.
    fn panning_index_feeds(&self, block: usize) -> Feeds {
        let [left, right] = self.input.field.covariances()[block].channel_powers().map(Lanes::sqrt);
        let mut masks = [Lanes::ZERO; MAX_SPEAKERS];
        for lane in 0..LANES {
            let cell = &mut [0.0; MAX_SPEAKERS][..self.indices.len()];
            panning_distance_masks(panning_index(left.0[lane], right.0[lane]), &self.indices, cell);
            self.channels.iter().zip(cell).for_each(|(&channel, mask)| masks[channel].0[lane] = *mask);
        }
        let feed = |channel: usize| Blend::real(masks[channel], masks[channel]);
        let pair = |left: usize| Filter { left: feed(left), right: feed(left + 1) };
        Feeds {
            front: pair(0),
            centre: feed(CENTRE) * self.centre_gain.value(),
            rear: pair(REAR_PAIR) * self.surround_gain.value(),
            side: pair(SIDE_PAIR) * self.surround_gain.value(),
            top: Filter::SILENT,
        }
    }
}

/// The magnitude of a second-order Butterworth high-pass.
#[inline(always)]
fn low_cut(hz: Lanes, cutoff_hz: f32) -> Lanes {
    let squared = hz * hz * (1.0 / (cutoff_hz * cutoff_hz));
    squared / (squared * squared + 1.0).sqrt()
}

/// The backs' part of the ambience, which leaves the sides its conjugate. A quarter of a cycle apart, the two add up
/// to the whole in amplitude and in power, with no comb in either. In the bass, neighbouring loudspeakers add anyway.
#[inline(always)]
fn to_the_back(ambience: &Filter, hz: Lanes) -> Filter {
    let [from_hz, to_hz] = QUADRATURE_HZ;
    let quadrature = ((hz - from_hz) * (1.0 / (to_hz - from_hz))).at_least(0.0).at_most(1.0);
    let gain = Phasors { re: Lanes::ONE, im: -quadrature } * 0.5;
    Filter { left: ambience.left.turned(gain), right: ambience.right.turned(gain) }
}

impl Transform for Steering {
    fn steps(&self) -> usize {
        self.input.steps() + 2
    }

    fn run_step(&mut self, step: usize, frame: Frame<'_>) {
        match step.checked_sub(self.input.steps()) {
            None => self.input.run_step(step, frame.inputs, self.settings.align, self.settings.voice_amount()),
            Some(0) => self.analyse(),
            Some(_) => {
                render(self, frame.outputs);
                self.input.aligner.add_correction(frame.inputs, frame.outputs);
            }
        }
    }

    fn wrote_output(&self, channel: usize) -> bool {
        match channel {
            ..CENTRE => self.departs_from_downmix() || self.input.aligner.is_correcting(),
            CENTRE => self.current.layout.has(Role::Centre),
            LFE => false,
            REAR_PAIR..SIDE_PAIR => self.current.has_surrounds(),
            SIDE_PAIR..TOP_FRONT_PAIR => self.has_backs,
            // The tops are made of one pair, in the time domain.
            TOP_FRONT_PAIR..TOP_BACK_PAIR => self.height_gain.value() > 0.0,
            TOP_BACK_PAIR.. => false,
        }
    }
}

#[vectorised]
fn render(steering: &Steering, outputs: &mut [Box<[Complex32]>]) {
    let [front, [centre, _], rear, side, tops @ ..] = outputs.as_chunks_mut::<2>().0 else { return };
    let [corrects, has_centre, has_rear, has_side, has_top] =
        [0, CENTRE, REAR_PAIR, SIDE_PAIR, TOP_FRONT_PAIR].map(|at| steering.wrote_output(at));
    let (field, most_surround_gain) = (&steering.input.field, db_to_gain(WHOLE_AMBIENCE_DB));
    for block in 0..field.covariances().len() {
        let feeds = match steering.current.is_steered() {
            true => steering.direct_and_ambient_feeds(block, most_surround_gain),
            false => steering.panning_index_feeds(block),
        };
        let mut others = Filter::SILENT;
        if has_centre {
            field.render(block, &feeds.centre, centre);
            others = Filter { left: feeds.centre, right: feeds.centre };
        }
        if has_rear {
            field.render_pair(block, &feeds.rear, rear);
            others = others + feeds.rear;
        }
        if has_side {
            field.render_pair(block, &feeds.side, side);
            others = others + feeds.side;
        }
        if has_top && let [top, ..] = tops {
            field.render_pair(block, &feeds.top, top);
        }
        if corrects {
            field.render_pair(block, &(feeds.front + others * FRAC_1_SQRT_2 - Filter::IDENTITY), front);
        }
    }
}
