from pysnopt_cli import Options
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.saving import SaveSchedule


def test_a_kernel_saves_early_once_and_then_at_the_full_spacing():
    control = RunControl(Options())
    control.save_spacing = 10.0
    schedule = SaveSchedule(control)
    assert [work for work in range(1, 25) if schedule.take_turn(100 * work, work)] == [2, 12, 22]
