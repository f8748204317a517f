# conda env create -f environment.yml && conda activate adaptsync
# jupyter lab notebooks/00_start_here.ipynb
name: adaptsync
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - ipywidgets>=7.7
  - joblib>=1.4
  - jupyterlab>=4.2
  - jupytext>=1.16
  - matplotlib>=3.9
  - networkx>=3.3
  - numba>=0.61
  - numpy>=2.0
  - platformdirs>=4.0
  - psutil>=5.9
  - scipy>=1.15
  - sympy>=1.13
  - tqdm>=4.66
  - pip
  - pip:
      - --editable .
