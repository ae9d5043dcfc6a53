"""Writes the workbooks in this folder, so that the tests read files of other programs than Tagbook.

    pip install openpyxl xlsxwriter    # and LibreOffice, for soffice
    python test/samples/make-workbooks.py

club-libreoffice.csv is LibreOffice's own CSV of the same sheet. members.xlsx is a minimal workbook, not made here.
"""
import datetime, pathlib, shutil, subprocess, tempfile
import openpyxl, xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import CALENDAR_MAC_1904

HERE = pathlib.Path(__file__).parent
HEADER = ['Email', 'First Name', 'Phone', 'Zip', 'Born', 'Paid', 'Notes', 'Unsubscribed']
FORMATS = [None, None, '0', '00000', 'yyyy-mm-dd', None, None, None]
ROWS = [
    ['ana@example.com', 'Ana', 447701234567, 1067, datetime.date(1985, 5, 15), 12.5, ('Likes ', 'chess & <go>'), False],
    ['bo@example.com', '王 😀', '+1 202 555 0143', 75001, datetime.date(2024, 2, 29), -3, 'Two\nlines', True],
    [],
    ['cy@example.com', None, '020 7946 0958', None, None, 0.1, '=1+1', None],
]


def with_openpyxl(path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.title, book.active.sheet_state, book.active['A1'] = 'Lists', 'hidden', 'old@example.com'
    book.create_sheet('Blank')
    sheet = book.create_sheet('Members')
    book.active = 2
    sheet['A1'] = 'Members of the club'
    for r, row in enumerate([HEADER, *ROWS], 3):
        for c, value in enumerate(row):
            if isinstance(value, tuple):
                value = CellRichText(value[0], TextBlock(InlineFont(b=True), value[1]))
            cell = sheet.cell(r, c + 1, value)
            if value == '=1+1':
                cell.data_type = 's'
            cell.number_format = FORMATS[c] or 'General'
    book.save(path)


def with_xlsxwriter(path):
    book = xlsxwriter.Workbook(path, {'strings_to_formulas': False})
    lists, _, sheet = map(book.add_worksheet, ['Lists', 'Blank', 'Members'])
    lists.write('A1', 'old@example.com')
    sheet.activate()
    lists.hide()
    sheet.write('A1', 'Members of the club')
    for r, row in enumerate([HEADER, *ROWS], 2):
        for c, value in enumerate(row):
            if isinstance(value, tuple):
                sheet.write_rich_string(r, c, value[0], book.add_format({'bold': True}), value[1])
            else:
                sheet.write(r, c, value, FORMATS[c] and book.add_format({'num_format': FORMATS[c]}))
    book.close()


def with_libreoffice(source, target, options=''):
    with tempfile.TemporaryDirectory() as folder:
        profile = f'-env:UserInstallation=file://{folder}/profile'
        kind = target.suffix[1:] + options
        subprocess.run(['soffice', profile, '--headless', '--convert-to', kind, '--outdir', folder, source], check=True)
        shutil.copy(next(pathlib.Path(folder).glob(f'*{target.suffix}')), target)


with_openpyxl(HERE / 'club-openpyxl.xlsx')
with_xlsxwriter(HERE / 'club-xlsxwriter.xlsx')
for ending in ['xlsx', 'ods']:
    with_libreoffice(HERE / 'club-xlsxwriter.xlsx', HERE / f'club-libreoffice.{ending}')
# Commas, quotes, UTF-8, cells as they are shown, and the third sheet.
AS_CSV = ':Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true,false,false,3'
with_libreoffice(HERE / 'club-xlsxwriter.xlsx', HERE / 'club-libreoffice.csv', AS_CSV)
