# conda env create -f environment.yml && conda activate smoothing && panel serve app.py --address localhost
name: smoothing
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - bokeh>=3.9.2
  - jinja2>=3.1
  - contourpy>=1.2
  - llvmlite>=0.44
  - matplotlib-base>=3.9
  - numpy>=2.0
  - pandas>=2.2.2
  - python-calamine>=0.4
  - scipy>=1.13
  - threadpoolctl>=3.5
  - tornado>=6.4
  - xlsxwriter>=3.2
  - pip
  - pip:
      # conda-forge has only older versions of Panel and Param, and its HoloViews would bring them.
      - holoviews>=1.22
      - panel>=1.9.6,<1.10
      - param>=2.5
      - --editable .
