"""Why a file cannot be used: a code, which is put into words where it is shown."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.intake.lengths import shortened
from pumpcheck.reports.report import Text


class FileError(ValueError):
    """As text, it names the cause in the language that is active then."""

    def __init__(self, code: str, /, **values: object) -> None:
        super().__init__(code)
        self.code, self.values = code, values

    def __str__(self) -> str:
        return str(TEXTS[self.code]).format(**self.values)

    def within(self, file_name: str) -> "FileError":
        """For one of several files."""
        return FileError("in_file", name=shortened(file_name), cause=self)


class SeveralColumnsError(FileError):
    """The file can be read once the user has chosen one of these."""

    def __init__(self, code: str, titles: list[str]) -> None:
        super().__init__(code, titles=", ".join(f"“{title}”" for title in titles))
        self.titles = titles


TEXTS: dict[str, Text] = {
    # These pass on a lazy text.
    "in_file": "{name}: {cause}",
    "bad_values": "{problems}",
    "epanet": "{cause}",
    # Any file
    "empty": _("The file is empty."),
    "missing": _("There is no such file."),
    "unreadable": _("The file cannot be read: {cause}"),
    "too_large": _("The file is larger than {most} MB."),
    "not_text": _("This is not a text file in UTF-8, UTF-16 or Windows-1252."),
    "fault_of_ours": _(
        "The file could not be read because of an error in Pumpencheck. Your admin finds it in "
        "the log."
    ),
    "bad_json": _("This is not valid JSON at line {line}, column {column}: {cause}"),
    "deep_json": _("The JSON is nested too deeply."),
    "key_twice": _("The key “{key}” appears twice in one object."),
    # Pictures and attachments
    "too_many_pixels": _("The picture has more than {most} megapixels."),
    "not_a_picture": _("This is not a JPEG, PNG or WebP picture, or it is damaged."),
    "no_such_page": _("There is no such page. The PDF ends with page {count}."),
    "damaged_pdf": _("This PDF is damaged or locked. Take a screenshot of the curve instead."),
    "not_a_data_sheet": _("It is not a PDF. {cause}"),
    "too_many_data_sheets": _("A pump holds at most {most} data sheets. Remove one first."),
    "too_many_photos": _("A coarse check holds at most {most} photos. Remove one first."),
    "too_many_station_photos": _("A station holds at most {most} photos. Remove one first."),
    "photos_issued": _("The report is issued, so its photos can no longer change."),
    "files_issued": _("The report is issued, so its files can no longer change."),
    # Tables
    "web_page": _(
        "This file is a web page or XML, whatever its name says. Open it in a spreadsheet "
        "program, and save it as XLSX or CSV."
    ),
    "damaged_xls": _("This is an old .xls that is damaged, or the workbook has a password."),
    "damaged_workbook": _("This is not an XLSX or ODS workbook, or it is damaged."),
    "damaged_archive": _("The archive or workbook is damaged, or has a password."),
    "too_large_unpacked": _("Unpacked, the workbook is larger than {most} MB. Save it as CSV."),
    "too_many_cells": _(
        "The workbook spans more than {most} cells. Clear stray cells, or save it as CSV."
    ),
    "stray_quote": _("A quotation mark in row {row} is misplaced or never closed."),
    "endless_cell": _("A cell in row {row} is too long, or its quotation mark is never closed."),
    "no_header": _("No header row with known column titles was found."),
    "no_rows": _("The table has a header but no rows."),
    "too_many_columns": _("The table has more than {most} columns."),
    "too_many_rows": _("The table has more than {most} rows."),
    "too_many_tables": _("The file holds more than {most} tables. Keep only those that you need."),
    "row_out_of_step": _(
        "Row {row} has {found} cells, but the header has {expected}. Look for a missing cell, or "
        "a decimal comma that splits one in two."
    ),
    "error_cell": _("Cell {cell} holds an error, such as #DIV/0!. Correct or clear it."),
    "bare_formula": _(
        "Cell {cell} holds a formula with no stored result. Open the file in a spreadsheet "
        "program and save it again."
    ),
    "long_cell": _("The cell in {place} is too long: it has {count} characters."),
    "long_title": _("The column title “{text}” is too long: it has {length} characters."),
    "bare_number": _(
        "In the column “{title}”, some cells name a unit, but “{text}” does not. Give the column "
        "a unit."
    ),
    "columns_alike": _("The columns “{one}” and “{other}” mean the same. Remove one."),
    "unit_does_not_fit": _("The unit “{unit}” does not fit the column “{title}”."),
    "misspelt_column": _(
        "The column “{title}” is unknown. Did you mean “{nearest}”? Rename or remove it."
    ),
    "two_currencies": _("Row {row} has amounts in two currencies."),
    "ambiguous_date": _(
        "In row {row}, column “{column}”, “{text}” may have the day or the month first, and the "
        "other rows do not tell. Write dates like 31.12.2025 or 2025-12-31."
    ),
    "constants_in_rows": _("Constants take one row, with a column for each."),
    "on_worksheet": _("Worksheet “{name}”: {text}"),
    # Pump lists
    "no_pump": _("The list holds no pump."),
    "no_such_column": _("The list has no column or worksheet “{name}”."),
    "no_readings": _("No row holds readings, so there is no report."),
    "nothing_above": _("The cell in {place} repeats the one above, but there is none."),
    "hours_of_day_or_year": _(
        "The column “{title}” may hold hours a day or hours a year. Say which, or write h/day or "
        "h/year in its title."
    ),
    "flow_or_volume": _(
        "The column “{title}” may hold a day’s flow or a year’s volume. Say which unit it has, "
        "write m³/d in its title, or leave it out."
    ),
    # Lists of meter readings
    "no_meters": _(
        "A list of meter readings needs kWh and m³. Name them in the titles, as in “Electricity "
        "meter [kWh]” and “Water meter [m³]”."
    ),
    "counters_or_sums": _(
        "These figures may be a meter’s counters, or the sums of each period. Say which, on the "
        "page or with --holds."
    ),
    "counters_and_sums": _(
        "The titles name both counters and sums. Give kWh and m³ in the same way."
    ),
    "dates_needed": _("Counters need the date on which they were read. Add a column “Date”."),
    "year_needed": _("The months have no year. Write it in their titles, or above the table."),
    "period_reversed": _("A period begins on {first}, after its end on {last}."),
    # Logs
    "no_time_column": _("A log needs one column with date and time, or one for each."),
    "odd_times": _(
        "The times in “{title}” must differ from row to row, and span at most two years."
    ),
    "not_times": _("The column “{title}” does not hold dates with times."),
    "day_or_month": _(
        "“{text}” may have the day or the month first, and the other rows do not tell. Say which."
    ),
    "ambiguous_number": _(
        "In the column “{title}”, “{text}” can be read in two ways, and no other cell tells which."
    ),
    "too_many_files": _("A log has 1 to {most} files."),
    "unit_needed": _("The column “{title}” needs one of these units: {units}."),
    "pump_number": _(
        "The column “{title}” needs a pump’s number for a speed or state, and none for a level or "
        "inflow."
    ),
    "signals_alike": _("The columns “{one}” and “{other}” mean the same. Use only one."),
    "two_inflows": _(
        "The columns “{one}” and “{other}” are both inflows. If they add up, mark one as a further "
        "inflow (--column TITLE=added_inflow). Otherwise use only one."
    ),
    "inflows_apart": _("The inflows that are to be added share no time."),
    "readings_twice": _("Another file has readings for “{name}” too."),
    "unknown_correction": _("“{text}” names no column of this log, or no known role."),
    "no_inflow": _(
        "A log needs the inflow, or else the level with the pumped flow or the pumps’ states. Say "
        "which of these columns is which, on the page or with --column: {titles}."
    ),
    "no_flow": _("This log needs the pumped flow. Its columns are: {titles}."),
    "implausible_guess": _(
        "{note} Correct its meaning, or confirm it: with “Read again”, or with --column."
    ),
    "no_node_named": _(
        "No column names a node of the model. Write titles like “Pressure 13 [bar]”."
    ),
    "node_twice": _("Two columns have readings for “{name}”. Remove one."),
    # Prices
    "not_one_day": _("Give the prices of one day, with each time once."),
    "not_prices": _("Give a list of 24 prices, or of objects with from_hour and price_per_kwh."),
    "price_count": _("Prices with no times must be 24, 48 or 96, from midnight on."),
    "price_titles": _("The file needs one column titled “Price”, and one titled “Hour”."),
    "several_prices": _(
        "Say which column holds the prices, on the page or with --tariff-column: {titles}."
    ),
    "price_unit_needed": _(
        "The prices lie around {usual}, which is too high for a kWh. Write their unit in the "
        "column’s title, as in “Price [ct/kWh]” or “Price [EUR/MWh]”."
    ),
    "unknown_price_unit": _(
        "The unit of “{title}” is unknown. Give the prices per kWh, in cents per kWh, or per MWh."
    ),
    "prices_twice": _(
        "The times in “{title}” appear several times. Download the prices of one market and one "
        "auction."
    ),
    "price_missing": _("The file has no price for {time}."),
    "zone_without_date": _(
        "The times in “{title}” need their dates, so that they can be turned into local time."
    ),
    "bad_price": _("Price {number}: {cause}"),
    # Networks
    "not_epanet": _("This is no EPANET file: it has no lines under [JUNCTIONS]."),
    "cut_off": _("These nodes are cut off from every source: {names}."),
    "in_line": _("Line {line}: {cause}"),
    "link_incomplete": _("A link needs its name and both of its nodes."),
    "unknown_node": _("There is no node “{name}”."),
    "tank_diameter": _(
        "With a diameter of 0, EPANET lets tank “{name}” supply water without end. Give its "
        "diameter, even beside a volume curve, or move it to [RESERVOIRS]."
    ),
    "volume_curve": _("The volume curve “{name}” must rise: a higher level holds more water."),
    "efficiency": _("A pump’s efficiency counts in per cent, such as 75, and is at most 100."),
    "unknown_section": _("EPANET has no section [{name}]."),
    "name_with_space": _("EPANET takes no names with spaces or quotes."),
    "long_line": _("The line is too long for EPANET."),
    "long_name": _(
        "“{name}” is longer than the {most} characters that EPANET takes. An umlaut counts as two."
    ),
    "not_a_number": _("“{text}” is no usable number."),
    "comma_or_thousands": _("“{text}” can be read in two ways. Write {large} or {small}."),
}
