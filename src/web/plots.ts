/** Plots as plain data. Reports and the live page draw them with the same code, in client/. */

/** An array or a typed array. Null, NaN and infinity are gaps. */
export type Values = ArrayLike<number | null>;

export interface Axis {
  /** With its unit, as in `Azimuth (°)`. */
  readonly label: string;
  /** Default: whatever holds the data. */
  readonly range?: readonly [min: number, max: number];
  /** Values of 0 and below become gaps. */
  readonly log?: boolean;
}

export interface Series {
  readonly label: string;
  /** In any order, and free to differ from the other series'. */
  readonly x: Values;
  readonly y: Values;
  /** Default `line`. */
  readonly style?: 'line' | 'dashed' | 'points' | 'line-points' | 'bars';
  /** The ends of an error bar at each point. */
  readonly low?: Values;
  readonly high?: Values;
  /** A place in the palette, so that a result and its reference can match. Default: its index. */
  readonly colour?: number;
}

export interface LinePlot {
  readonly kind: 'lines';
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** Labelled levels across the plot, such as a deadline. */
  readonly limits?: readonly { readonly label: string; readonly y: number }[];
}

export interface HeatAxis extends Omit<Axis, 'log'> {
  /** The cells' centres, rising, at any spacing. */
  readonly centres: ArrayLike<number>;
}

export interface HeatMap {
  readonly kind: 'heatmap';
  readonly title: string;
  readonly x: HeatAxis;
  readonly y: HeatAxis;
  /** What the colour means. */
  readonly value: Omit<Axis, 'log'>;
  /** `rows[j][i]` lies at `y.centres[j]` and `x.centres[i]`. */
  readonly rows: readonly Values[];
  /** As high as it is wide, for a map. */
  readonly square?: boolean;
}

export interface Pattern {
  readonly label: string;
  readonly azimuthDeg: ArrayLike<number>;
  readonly gainDb: Values;
}

/** A direction, drawn as a ray with a mark at its tip. */
export interface Ray {
  readonly label: string;
  readonly azimuthDeg: number;
  /** Where the ray ends. Default: at the rim. */
  readonly gainDb?: number;
  /** Default `disc`. A `truth` is a dashed ray with a cross. */
  readonly mark?: 'disc' | 'ring' | 'square' | 'truth';
  readonly emphasis?: boolean;
  /** Comes back when the ray is picked on the live page. */
  readonly id?: number;
}

/** The array from above: broadside is up and positive azimuths are to the right. */
export interface PolarPlot {
  readonly kind: 'polar';
  readonly title: string;
  readonly patterns?: readonly Pattern[];
  readonly rays?: readonly Ray[];
  /** [centre, rim]. Default: the 40 dB that hold the peak. */
  readonly rangeDb?: readonly [min: number, max: number];
  /** Follows the numbers on the rings. Default `dB`. */
  readonly unit?: string;
  /** The compass bearing of broadside, which adds bearings to the rim. */
  readonly bearingDeg?: number;
  /** The whole circle. Default: only if something lies behind the array. */
  readonly fullCircle?: boolean;
}

/** Metres from the site. */
export type MapPoint = readonly [east: number, north: number];

/** A short part of a mobile's way. */
export interface MapStretch {
  /** A line for each part between gaps. */
  readonly legs: readonly (readonly MapPoint[])[];
  /** On each of the map's scales: 0 is the best, and null is not known. */
  readonly grades: readonly (number | null)[];
  /** These three are shown when the reader picks it. `beam` is the end of a line from the site. */
  readonly text: string;
  readonly mobile?: MapPoint;
  readonly beam?: MapPoint;
}

/** A site from above, with north up. */
export interface MapPlot {
  readonly kind: 'map';
  readonly title: string;
  /** How far out the sectors are drawn. */
  readonly rangeM: number;
  readonly sectors: readonly {
    readonly label: string;
    readonly bearingDeg: number;
    readonly scanDeg: readonly [low: number, high: number];
  }[];
  /** All of the way, drawn faintly under the stretches. */
  readonly track: readonly (readonly MapPoint[])[];
  /** In order of time. */
  readonly stretches: readonly MapStretch[];
  /** What the colours may stand for, with the names of four grades each. */
  readonly scales: readonly { readonly label: string; readonly grades: readonly string[] }[];
  /** From the site. */
  readonly lines: readonly { readonly label: string; readonly end: MapPoint }[];
  readonly marks: readonly {
    readonly label: string;
    readonly text: string;
    readonly at: MapPoint;
  }[];
}

export type Plot = LinePlot | HeatMap | PolarPlot | MapPlot;
