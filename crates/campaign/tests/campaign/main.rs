mod running;
mod scenario_files;
mod support;
