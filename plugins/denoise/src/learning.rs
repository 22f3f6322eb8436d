//! The noise profile on its way between the audio thread, the editor and the project.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};

use basilar_kit::{Block, Companion, Link, Mailbox, Modes, RepaintNotifier, lock};
use shared_dsp::denoise::{Denoiser, LearnError, LearningReport, NoiseProfile};
use shared_dsp::{Format, Latency};

use crate::LEARN;

const PROFILE_FIELD: &str = "noise-profile";

/// What the project holds. The audio thread never sees it.
#[derive(Default)]
pub(crate) struct Stored {
    /// Empty while the noise is being tracked.
    pub(crate) profile: NoiseProfile,
    /// A project's profile that could not be read. It is saved again as it came, since a later release may read it.
    unreadable: Option<String>,
    /// For the editor to show once.
    pub(crate) complaint: Option<String>,
}

#[derive(Default)]
pub struct ProfileLink {
    stored: Mutex<Stored>,
    to_audio: Mailbox<NoiseProfile>,
    learned: Mailbox<NoiseProfile>,
    outcomes: Mailbox<Option<Result<LearningReport, LearnError>>>,
}

impl ProfileLink {
    /// Brought up to date with the audio thread by whoever asks, so that no thread has to watch for news.
    pub(crate) fn stored(&self) -> MutexGuard<'_, Stored> {
        let mut stored = lock(&self.stored);
        self.learned.receive(|profile| *stored = Stored { profile: profile.clone(), ..Stored::default() });
        if let Some(outcome) = self.outcomes.receive(Option::take).flatten() {
            stored.complaint = match outcome {
                Err(error) => Some(format!("Nothing was learned: {error}.")),
                Ok(report) if report.is_programme => Some(
                    "What was learned changes as speech or music does, and some of them will go with the noise. \
                     Learn again where only the noise is heard."
                        .to_owned(),
                ),
                Ok(LearningReport { left_out_seconds: seconds, .. }) => {
                    (seconds > 0.0).then(|| format!("{seconds:.1} s were louder than the rest, and were left out."))
                }
            };
        }
        stored
    }

    /// Puts a profile to use. An empty one goes back to tracking.
    pub(crate) fn replace(&self, profile: NoiseProfile) {
        let mut stored = self.stored();
        self.to_audio.send(|slot| slot.clone_from(&profile));
        *stored = Stored { profile, ..Stored::default() };
    }
}

impl Link for ProfileLink {
    fn save(&self, fields: &mut BTreeMap<String, String>) {
        let stored = self.stored();
        let text = if stored.profile.is_empty() { stored.unreadable.clone() } else { Some(stored.profile.to_text()) };
        fields.extend(text.map(|text| (PROFILE_FIELD.to_owned(), text)));
    }

    fn load(&self, fields: &BTreeMap<String, String>) {
        let text = fields.get(PROFILE_FIELD);
        match text.map(|text| NoiseProfile::from_bytes(text.as_bytes())).transpose() {
            Ok(profile) => self.replace(profile.unwrap_or_default()),
            Err(error) => {
                self.replace(NoiseProfile::new());
                let mut stored = self.stored();
                stored.unreadable = text.cloned();
                stored.complaint = Some(format!("The project's profile is not in use: {error}."));
            }
        }
    }
}

/// Follows the Learn switch on the audio thread, and keeps both latency modes on the same profile.
pub struct Learner {
    link: Arc<ProfileLink>,
    learning_in: Option<Latency>,
    profile: NoiseProfile,
}

impl Learner {
    fn finish(&mut self, denoisers: &mut Modes<Denoiser>) {
        let Some(latency) = self.learning_in.take() else { return };
        let denoiser = denoisers.get(latency);
        let outcome = denoiser.finish_learning(&mut self.profile).map(|()| denoiser.learning_report());
        if outcome.is_ok() {
            denoisers.both().into_iter().for_each(|denoiser| denoiser.set_profile(&self.profile));
            self.link.learned.send(|slot| slot.clone_from(&self.profile));
        }
        self.link.outcomes.send(|slot| *slot = Some(outcome));
    }
}

impl Companion<Denoiser, ProfileLink> for Learner {
    fn new(link: &Arc<ProfileLink>, _: Format, denoisers: &mut Modes<Denoiser>, _: &RepaintNotifier) -> Self {
        let stored = link.stored();
        link.to_audio.receive(|_| ());
        denoisers.both().into_iter().for_each(|denoiser| denoiser.set_profile(&stored.profile));
        Self { link: link.clone(), learning_in: None, profile: NoiseProfile::new() }
    }

    fn before_block(&mut self, denoisers: &mut Modes<Denoiser>, block: &Block<'_>) {
        self.link.to_audio.receive(|profile| {
            // The user's latest act wins over whatever was being learned before it.
            self.learning_in = None;
            for denoiser in denoisers.both() {
                denoiser.cancel_learning();
                denoiser.set_profile(profile);
            }
        });
        let wanted = block.parameters.is_on(LEARN).then(|| denoisers.latency());
        if wanted != self.learning_in {
            self.finish(denoisers);
            self.learning_in = wanted;
            if wanted.is_some() {
                denoisers.current().start_learning();
            }
        }
    }

    fn before_deactivation(&mut self, denoisers: &mut Modes<Denoiser>) {
        self.finish(denoisers);
    }
}
