@echo off
rem Sets up whatever is missing and serves Pumpencheck on Windows. Takes --demo, --host and --port.
setlocal
cd /d "%~dp0.."
if not defined PYTHON set "PYTHON=py -3"

if exist .venv\Scripts\python.exe goto packages
%PYTHON% -c "import sys; sys.exit(sys.version_info[:2] < (3, 11))" 2>nul
if errorlevel 1 goto no_python
%PYTHON% -m venv .venv
if errorlevel 1 exit /b 1

:packages
.venv\Scripts\python.exe -c "import filecmp, sys; sys.exit(not filecmp.cmp('requirements.txt', '.venv/requirements.txt', False))" 2>nul
if not errorlevel 1 goto serve
echo Installing Python packages ...
.venv\Scripts\python.exe -m pip install --quiet --disable-pip-version-check --requirement requirements.txt
if errorlevel 1 exit /b 1
copy /y requirements.txt .venv\requirements.txt >nul

:serve
.venv\Scripts\python.exe manage.py serve %*
exit /b %errorlevel%

:no_python
echo Pumpencheck needs Python 3.11 or newer, from python.org. Or name it in the variable PYTHON. 1>&2
exit /b 1
