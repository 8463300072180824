#define FLOAT double precision
#define SQUARE(a) ((a)*(a))
