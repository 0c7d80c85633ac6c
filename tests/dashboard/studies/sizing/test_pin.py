"""The pinned result beside the present one."""

from dashboard.studies.sizing.views.pin import comparison
from dashboard.studies.sizing.views.shared import sized
from engine.study.model import Study


def test_a_compliance_is_not_rounded_across_the_requirement():
    study = Study.from_values({"data.start": "2021-07-12", "data.end": "2021-07-13", "sizing.sizes": "0.02"})
    true_pct = sized(study).chosen.compliance_pct
    required_pct = (true_pct + float(f"{true_pct:.3g}")) / 2
    study = study.replace({"rule.compliance_pct": required_pct})
    result = study, sized(study)
    shown = next(row[2] for row in comparison(result, result).rows if row[0] == "Compliance")
    assert (float(shown.split()[0]) < required_pct) == (true_pct < required_pct)
