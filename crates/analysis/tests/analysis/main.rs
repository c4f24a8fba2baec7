mod exact_order;
mod experiments;
mod graphs;
mod temperatures;
