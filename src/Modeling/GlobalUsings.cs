// System has a Buffer too.
global using Buffer = Catena.Modeling.Ir.Buffer;
