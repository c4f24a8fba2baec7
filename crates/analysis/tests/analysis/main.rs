mod exact_order;
mod experiments;
mod graph_files;
mod graphs;
mod temperatures;
