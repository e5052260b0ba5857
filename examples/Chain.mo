// A mechanism from components that this file defines, so it needs no library.
package Planar "Point masses in a vertical plane"
  connector Point
    Real r[2](each unit = "m") "Position";
    flow Real f[2](each unit = "N") "Force on the component";
  end Point;

  model World
    parameter Real g(unit = "m/s2") = 9.81;
    Point origin;
  equation
    origin.r = {0, 0};
  end World;

  model Mass
    outer World world;
    parameter Real m(unit = "kg") = 1;
    Point point;
    Real v[2](each unit = "m/s") = der(point.r);
    Real energy(unit = "J") = m*(v*v/2 + world.g*point.r[2]);
  equation
    m*der(v) = point.f + {0, -m*world.g};
  end Mass;

  model Rod "Has no mass, and keeps its length"
    parameter Real length(unit = "m") = 1;
    Point a, b;
    Real d[2](each unit = "m", start = {length, 0}) = b.r - a.r;
    Real tension(unit = "N");
  equation
    d*d = length^2;
    b.f = tension*d/length;
    a.f + b.f = {0, 0};
  end Rod;
end Planar;

model Chain "Masses on rods, let go from the horizontal"
  parameter Integer n = 3;
  inner Planar.World world;
  Planar.Rod rod[n](each length = 1/n);
  Planar.Mass mass[n](each m = 1/n, point(r(start = {{k/n, 0} for k in 1:n})));
  Real energy(unit = "J") = sum(mass.energy);
initial equation
  for k in 1:n loop
    mass[k].point.r[2] = 0;
    mass[k].v[2] = 0;
  end for;
equation
  connect(world.origin, rod[1].a);
  connect(rod.b, mass.point);
  connect(mass[1:n - 1].point, rod[2:n].a);
  annotation(experiment(StopTime = 3));
end Chain;
