#include "libmmc/observables/mode_source.h"

namespace mmc {

ModeSource::ModeSource(const Setup& setup, const Background& background, double end)
    : background_(background),
      table_(setup, background.trajectory, end),
      excitations_(background.trajectory) {}

BlockSpectra& ModeSource::spectra(Block block) {
  const std::lock_guard lock(mutex_);
  std::unique_ptr<BlockSpectra>& spectra = blocks_.at(static_cast<std::size_t>(block));
  if (!spectra) {
    Moment looser;
    if (block == Block::kPressure) {
      const double before_end = background_.trajectory.end - table_.end().efolds;
      looser =
          Sampler(table_.setup(), background_.looser).moment(background_.looser.end - before_end);
    }
    spectra = std::make_unique<BlockSpectra>(table_, block, looser);
  }
  return *spectra;
}

ModeSource::Solver ModeSource::solver(Block block, double tolerance, Budget& budget) {
  auto solver =
      std::make_shared<ModeSolver>(table_, excitations_, mode_options(block, tolerance), budget);
  return [solver, &spectra = spectra(block)](const Wavenumber& wavenumber) {
    return spectra.solve(*solver, wavenumber);
  };
}

}  // namespace mmc
