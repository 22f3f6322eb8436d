use super::Recordings;

pub(super) fn run(_recordings: &Recordings) -> anyhow::Result<()> {
    anyhow::bail!("the bass experiment is not built yet")
}
