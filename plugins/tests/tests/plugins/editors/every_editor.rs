//! What must hold for each of the seven editors.

use basilar_kit::Product;
use basilar_testing::signal;
use egui::{Event, Rect, Role, ViewportId};
use egui_kittest::kittest::{NodeT, Queryable};
use shared_dsp::Effect;
use shared_dsp::settings::Settings;

use super::{RATE_HZ, User};

macro_rules! for_every_product {
    ($($check:ident),+) => {$(
        #[test]
        fn $check() {
            checks::$check::<basilar_denoise::Denoise>();
            checks::$check::<basilar_bass::Bass>();
            checks::$check::<basilar_demix::Demix>();
            checks::$check::<basilar_demix::DemixStems>();
            checks::$check::<basilar_upmix::Upmix>();
            checks::$check::<basilar_upmix::Upmix71>();
            checks::$check::<basilar_upmix::Upmix714>();
            checks::$check::<basilar_meter::Meter>();
        }
    )+};
}

for_every_product!(
    every_control_is_there_and_none_is_clipped_or_covered,
    a_control_shows_its_tooltip,
    nothing_repaints_once_the_sound_has_died_away,
    a_closed_editor_gets_no_analysis
);

/// The name and place of everything that takes a click, but for the handles in a picture, which do lie on each other.
fn widgets<P: Product>(user: &User<P>) -> Vec<(String, Rect)> {
    let nodes =
        [Role::Slider, Role::Button, Role::ComboBox].into_iter().flat_map(|role| user.harness.query_all_by_role(role));
    let named = nodes.map(|node| (node.accesskit_node().label().unwrap_or_default(), node.rect()));
    named.filter(|(name, _)| !name.ends_with("handle")).collect()
}

mod checks {
    use super::*;

    pub(super) fn every_control_is_there_and_none_is_clipped_or_covered<P: Product>() {
        let mut user = User::<P>::new();
        if P::NAME.contains("Demix") {
            user.automate("sources", 6.0);
        }
        let smallest = basilar_kit::Rig::<P>::MIN_SIZE;
        user.harness.set_size(smallest);
        user.pause();
        user.click("Expert");
        let widgets = widgets(&user);
        for (index, (name, area)) in widgets.iter().enumerate() {
            assert!(Rect::from_min_size(Default::default(), smallest).contains_rect(*area), "{}: {name}", P::NAME);
            for (other, other_area) in &widgets[..index] {
                assert!(!area.shrink(0.5).intersects(*other_area), "{}: {name} lies on {other}", P::NAME);
            }
        }
        let settings = user.settings();
        let controls = <P::Effect as Effect>::Settings::controls();
        for control in controls.iter().filter(|control| control.has_effect(&settings, Default::default())) {
            // A row of buttons is known by its options.
            let names = [control.name().to_owned(), control.format(control.get(&settings))];
            assert!(widgets.iter().any(|(name, _)| names.contains(name)), "{} lacks {}", P::NAME, control.name());
        }
    }

    pub(super) fn a_control_shows_its_tooltip<P: Product>() {
        let mut user = User::<P>::new();
        let controls = <P::Effect as Effect>::Settings::controls();
        let control =
            controls.iter().find(|control| widgets(&user).iter().any(|(name, _)| name == control.name())).unwrap();
        assert!(!user.sees(control.help()));
        user.act([Event::PointerMoved(user.find(control.name()))]);
        user.pause();
        assert!(user.sees(control.help()), "{}: {}", P::NAME, control.name());
    }

    pub(super) fn nothing_repaints_once_the_sound_has_died_away<P: Product>() {
        let mut user = User::<P>::new();
        let wants_a_frame =
            |user: &User<P>| user.harness.output().viewport_output[&ViewportId::ROOT].repaint_delay.as_secs() < 60;
        user.play(&signal::band(RATE_HZ, 0.4, 2), &[]);
        assert!(wants_a_frame(&user), "{}", P::NAME);
        let silence = || vec![vec![0.0; RATE_HZ as usize / 10]; 2];
        for _ in 0..80 {
            user.sends_a_view(silence());
        }
        user.harness.run_steps(80);
        assert!(!wants_a_frame(&user), "{}", P::NAME);
        assert!(!user.sends_a_view(silence()), "{}", P::NAME);
    }

    pub(super) fn a_closed_editor_gets_no_analysis<P: Product>() {
        let mut user = User::<P>::new();
        user.close();
        assert!(!user.sends_a_view(signal::band(RATE_HZ, 0.5, 2)), "{}", P::NAME);
    }
}
