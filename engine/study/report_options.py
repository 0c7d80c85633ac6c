"""What a study's report is called, and whom it is for."""

from engine.parameters import Section, param


class ReportOptions(Section):
    """The Share dialog's entries. They are kept with the study, and no result depends on them."""

    title: str = param("", "Title", "The title of the report and the workbook.", shown_only=True)
    about: str = param("", "About", "Lines under the title: plant, owner, meter, prepared by.", shown_only=True)
    prices: bool = param(
        True, "With prices", "Switched off, the report is the operator's copy, with no price or cost.", shown_only=True
    )
