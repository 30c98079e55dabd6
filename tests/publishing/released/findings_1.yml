- id: saving
  statement: Saving more raises income
  source: Abstract
  statistic: Income after the saving rate doubles, over income before
  published: 1.4
  no_effect: 1
  label: solow-steady-state
  verdict: holds
  specifications:
    main: The paper's capital share, a third
    low: A share of 0.25
    high: A share of 0.4
