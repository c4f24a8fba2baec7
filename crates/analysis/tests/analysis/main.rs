mod exact_order;
mod experiments;
mod graph_files;
mod graph_formats;
mod graphs;
mod temperatures;
