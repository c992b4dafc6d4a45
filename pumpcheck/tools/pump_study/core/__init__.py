"""The pump study: which measure pays for one pump. `study.study_pump` is its entry."""
