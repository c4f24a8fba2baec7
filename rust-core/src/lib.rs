//! Every protocol decision of field-routing.
