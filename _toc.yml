format: jb-book
root: index
parts:
  - caption: Counting the uncounted
    numbered: 1
    chapters:
      - file: chapters/01_two_samples
      - file: chapters/02_plants
  - caption: Uncertain captures
    numbered: 1
    chapters:
      - file: chapters/03_maybe
      - file: chapters/04_identification
      - file: chapters/05_site_classes
      - file: chapters/06_exact_posterior
      - file: chapters/07_s_night
      - file: chapters/08_mcmc
      - file: chapters/09_judging_estimators
      - file: chapters/10_broken_assumptions
      - file: chapters/11_planning
  - caption: Several samples
    numbered: 1
    chapters:
      - file: chapters/12_schnabel
      - file: chapters/13_schnabel_estimators
  - caption: Genetic marks
    numbered: 1
    chapters:
      - file: chapters/14_sample_to_population
      - file: chapters/15_genetic_mark_recapture
  - caption: Open populations
    numbered: 1
    chapters:
      - file: chapters/16_repeated_counts
      - file: chapters/17_open_populations
      - file: chapters/18_robins
      - file: chapters/19_jolly_seber
  - caption: Monte Carlo error
    numbered: 1
    chapters:
      - file: chapters/20_interval_endpoints
      - file: chapters/21_bats
  - caption: Real surveys
    numbered: 1
    chapters:
      - file: chapters/22_a_citys_count
      - file: chapters/23_unequal_catchability
      - file: chapters/24_removal
      - file: chapters/25_overlapping_lists
      - file: chapters/26_survival
  - caption: Appendices
    chapters:
      - file: chapters/setup
      - file: chapters/primer
      - file: chapters/notation
      - file: chapters/glossary
      - file: chapters/your_own_data
      - file: chapters/analyse
      - file: chapters/teaching
      - file: chapters/published_results
      - file: chapters/reference
      - file: chapters/bibliography
