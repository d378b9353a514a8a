// A library that is marked compliant could otherwise not make a model public without a warning.
[assembly: CLSCompliant(true)]
