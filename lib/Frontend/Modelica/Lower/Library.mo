// What a model may call without defining it, written from the documented
// behaviour: functions of the Modelica Standard Library that exports leave out,
// and stand-ins for its C functions.

record Complex
  Real re, im = 0;
end Complex;

function 'Complex.\'constructor\'.fromReal'
  input Real re, im = 0;
  output Complex result = Complex(re, im);
end 'Complex.\'constructor\'.fromReal';

function 'Modelica.Utilities.Streams.error'
  input String string;
algorithm
  assert(false, string);
end 'Modelica.Utilities.Streams.error';

function 'Modelica.Math.Vectors.length'
  input Real v[:];
  output Real result = sqrt(v*v);
end 'Modelica.Math.Vectors.length';

function 'Modelica.Math.Vectors.normalize'
  input Real v[:], eps = 2.220446049250313e-14;
  output Real result[:] = v/max(sqrt(v*v), eps);
end 'Modelica.Math.Vectors.normalize';

function 'Modelica.Mechanics.MultiBody.Frames.TransformationMatrices.planarRotation'
  input Real e[3], angle;
  output Real T[3, 3] = cos(angle)*identity(3) + (1 - cos(angle))*outerProduct(e, e) - sin(angle)*skew(e);
end 'Modelica.Mechanics.MultiBody.Frames.TransformationMatrices.planarRotation';

function 'Modelica.Mechanics.MultiBody.Frames.TransformationMatrices.resolve1'
  input Real T[3, 3], v2[3];
  output Real v1[3] = v2*T;
end 'Modelica.Mechanics.MultiBody.Frames.TransformationMatrices.resolve1';

function 'Modelica.Mechanics.MultiBody.Frames.TransformationMatrices.resolve2'
  input Real T[3, 3], v1[3];
  output Real v2[3] = T*v1;
end 'Modelica.Mechanics.MultiBody.Frames.TransformationMatrices.resolve2';

function 'Modelica.Mechanics.MultiBody.Frames.planarRotationAngle'
  input Real e[3], v1[3], v2[3];
  output Real angle = atan2(cross(v1, e)*v2, v1*v2 - (e*v1)*(e*v2));
end 'Modelica.Mechanics.MultiBody.Frames.planarRotationAngle';

function 'Modelica.Electrical.Polyphase.Functions.symmetricOrientation'
  input Integer m;
  output Real orientation[m];
protected
  constant Real pi = 3.141592653589793;
algorithm
  if mod(m, 2) == 1 then
    orientation := (0:m - 1)*2*pi/m;
  elseif m == 2 then
    orientation := {0, pi/2};
  else
    orientation[1:div(m, 2)] := 'Modelica.Electrical.Polyphase.Functions.symmetricOrientation'(div(m, 2));
    orientation[div(m, 2) + 1:m] := orientation[1:div(m, 2)] .- pi/m;
  end if;
end 'Modelica.Electrical.Polyphase.Functions.symmetricOrientation';

function 'Modelica.Blocks.Continuous.Internal.Filter.coefficients.lowPass'
  input Real cr_in[:], c0_in[:], c1_in[:], f_cut;
  output Real cr[:] = w*cr_in, c0[:] = w^2*c0_in, c1[:] = w*c1_in;
protected
  Real w = 6.283185307179586*f_cut;
end 'Modelica.Blocks.Continuous.Internal.Filter.coefficients.lowPass';

// Tables. Smoothness: 1 linear, 2 Akima, 3 constant, 4 Fritsch and Butland,
// 5 Steffen, 6 modified Akima. Extrapolation: 1 hold, 2 linear, 3 periodic, 4 none.

record 'daec.Table'
  Real x[:], y[:, :] "A row for each output";
  Integer smoothness, extrapolation;
  Real startTime, shiftTime;
end 'daec.Table';

function 'daec.slopes' "Of a cubic Hermite spline, at its knots"
  input Real x[:], y[:];
  input Integer smoothness;
  output Real m[n];
protected
  Integer n = size(x, 1);
  Real h[:] = x[2:n] - x[1:n - 1];
  Real d[n + 3] "d[k + 1] and d[k + 2] are the secants that meet at knot k";
  Real a, b, wa, wb;
algorithm
  d[3:n + 1] := (y[2:n] - y[1:n - 1]) ./ h;
  d[{2, 1}] := {2*d[3] - d[4], 3*d[3] - 2*d[4]};
  d[{n + 2, n + 3}] := {2*d[n + 1] - d[n], 3*d[n + 1] - 2*d[n]};
  for k in 1:n loop
    a := d[k + 1];
    b := d[k + 2];
    if smoothness == 2 or smoothness == 6 then
      wa := abs(d[k + 3] - b) + (if smoothness == 6 then abs(d[k + 3] + b)/2 else 0);
      wb := abs(a - d[k]) + (if smoothness == 6 then abs(a + d[k])/2 else 0);
      m[k] := if wa + wb > 0 then (wa*a + wb*b)/(wa + wb) else (a + b)/2;
    elseif k == 1 or k == n then
      m[k] := if k == 1 then b else a;
    elseif a*b <= 0 then
      m[k] := 0;
    elseif smoothness == 4 then
      m[k] := 3*(h[k - 1] + h[k])/((h[k - 1] + 2*h[k])/a + (2*h[k - 1] + h[k])/b);
    else
      m[k] := sign(a)*min({2*abs(a), 2*abs(b), abs(a*h[k] + b*h[k - 1])/(h[k - 1] + h[k])});
    end if;
  end for;
end 'daec.slopes';

function 'daec.interpolate' "At u, by the piece in which the probe lies"
  input 'daec.Table' table;
  input Integer column;
  input Real u, probe;
  output Real value;
protected
  Real x[:] = table.x, y[:] = table.y[column];
  Integer n = size(x, 1);
  Boolean isCubic = n > 2 and table.smoothness <> 1 and table.smoothness <> 3;
  Boolean isExtended = n > 1 and table.extrapolation == 2;
  Real m[n], h, d, s;
algorithm
  if isCubic then
    m := 'daec.slopes'(x, y, table.smoothness);
  elseif isExtended then
    m[1] := if x[2] > x[1] then (y[2] - y[1])/(x[2] - x[1]) else 0;
    m[n] := if x[n] > x[n - 1] then (y[n] - y[n - 1])/(x[n] - x[n - 1]) else 0;
  end if;
  value := y[1] + (if isExtended then m[1]*(u - x[1]) else 0);
  for k in 1:n - 1 loop
    h := x[k + 1] - x[k];
    if h > 0 then
      s := u - x[k];
      d := if table.smoothness == 3 then 0 else (y[k + 1] - y[k])/h;
      value := if probe < x[k] then value elseif not isCubic then y[k] + d*s
        else y[k] + s*(m[k] + s/h*(3*d - 2*m[k] - m[k + 1] + s/h*(m[k] + m[k + 1] - 2*d)));
    end if;
  end for;
  value := if probe < x[n] then value else y[n] + (if isExtended then m[n]*(u - x[n]) else 0);
end 'daec.interpolate';

function ModelicaStandardTables_CombiTimeTable_init3
  input String fileName, tableName;
  input Real table[:, :];
  input Integer numRows, numColumns;
  input Real startTime;
  input Integer columns[:], numOutputs, smoothness, extrapolation;
  input Real shiftTime;
  input Integer timeEvents;
  input Boolean verbose;
  input String delimiter;
  input Integer numHeaderLines;
  output 'daec.Table' result;
algorithm
  assert(fileName == "NoName" and numRows > 0, "a table from a file is not supported; write its numbers into the model");
  for k in 2:numRows loop
    assert(table[k, 1] >= table[k - 1, 1], "the first column of a table must not decrease");
  end for;
  result := 'daec.Table'(table[:, 1], {table[:, column] for column in columns}, smoothness, extrapolation, startTime, shiftTime);
end ModelicaStandardTables_CombiTimeTable_init3;

function ModelicaStandardTables_CombiTable1D_init3
  input String fileName, tableName;
  input Real table[:, :];
  input Integer numRows, numColumns, columns[:], numOutputs, smoothness, extrapolation;
  input Boolean verbose;
  input String delimiter;
  input Integer numHeaderLines;
  output 'daec.Table' result = ModelicaStandardTables_CombiTimeTable_init3(fileName, tableName, table, numRows,
    numColumns, 0, columns, numOutputs, smoothness, extrapolation, 0, 1, verbose, delimiter, numHeaderLines);
end ModelicaStandardTables_CombiTable1D_init3;

function ModelicaStandardTables_CombiTable1D_minimumAbscissa
  input 'daec.Table' table;
  output Real x = table.x[1];
end ModelicaStandardTables_CombiTable1D_minimumAbscissa;

function ModelicaStandardTables_CombiTable1D_maximumAbscissa
  input 'daec.Table' table;
  output Real x = table.x[end];
end ModelicaStandardTables_CombiTable1D_maximumAbscissa;

function ModelicaStandardTables_CombiTimeTable_minimumTime
  input 'daec.Table' table;
  output Real x = table.x[1];
end ModelicaStandardTables_CombiTimeTable_minimumTime;

function ModelicaStandardTables_CombiTimeTable_maximumTime
  input 'daec.Table' table;
  output Real x = table.x[end];
end ModelicaStandardTables_CombiTimeTable_maximumTime;

function 'daec.wholePeriods' "How far to move u back, into the table"
  input 'daec.Table' table;
  input Real u;
  output Real shift = if table.extrapolation == 3 and period > 0 then period*floor((u - table.x[1])/period) else 0;
protected
  Real period = table.x[end] - table.x[1];
algorithm
  assert(table.extrapolation <> 4 or u >= table.x[1] - 1e-9*period and u <= table.x[end] + 1e-9*period,
    "the table does not extrapolate to " + String(u));
end 'daec.wholePeriods';

function ModelicaStandardTables_CombiTable1D_getValue
  input 'daec.Table' table;
  input Integer column;
  input Real u;
  output Real y = 'daec.interpolate'(table, column, inside, inside);
protected
  Real moved = u - 'daec.wholePeriods'(table, u);
  Real inside = if table.extrapolation == 3 and u > table.x[1] and moved <= table.x[1] then table.x[end] else moved
    "A period to the right of the first knot ends on the last one";
end ModelicaStandardTables_CombiTable1D_getValue;

function ModelicaStandardTables_CombiTimeTable_nextTimeEvent "Every knot is an event"
  input 'daec.Table' table;
  input Real t;
  output Real next = 1e300;
protected
  Real period = table.x[end] - table.x[1];
  Real later = t + 1e-13*(abs(t) + period);
  Real origin = table.shiftTime;
algorithm
  if table.extrapolation == 3 and period > 0 then
    origin := origin + 'daec.wholePeriods'(table, later - origin);
    next := origin + table.x[end] + period;
  end if;
  for k in size(table.x, 1):-1:1 loop
    next := if origin + table.x[k] > later then origin + table.x[k] else next;
  end for;
  next := if table.startTime > later then table.startTime else next;
end ModelicaStandardTables_CombiTimeTable_nextTimeEvent;

function ModelicaStandardTables_CombiTimeTable_getValue "By the piece that ends at the next event"
  input 'daec.Table' table;
  input Integer column;
  input Real t, nextEvent, previousNextEvent;
  output Real y = 0;
protected
  Real probe = nextEvent - 5e-14*(abs(nextEvent) + table.x[end] - table.x[1]) - table.shiftTime;
  Real shift;
algorithm
  if nextEvent > table.startTime then
    shift := 'daec.wholePeriods'(table, if table.extrapolation == 3 then probe else t - table.shiftTime);
    y := 'daec.interpolate'(table, column, t - table.shiftTime - shift, probe - shift);
  end if;
end ModelicaStandardTables_CombiTimeTable_getValue;
