use super::Recordings;

pub(super) fn run(_recordings: &Recordings) -> anyhow::Result<()> {
    anyhow::bail!("the tonality experiment is not built yet")
}
