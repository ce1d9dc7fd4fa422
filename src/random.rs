//! The one source of random numbers. It is always seeded, so every run can be repeated.

/// Named outright, since `rand`'s own choice may change between versions, and with it every estimate.
pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;
